use std::io::{self, Read, Seek, Write};

use super::{Error, Format, Reader, Writer, with_codec};
use crate::huffman::pack;
use crate::lzw::unix;
use crate::stream::{self, Codec, Status, Then};
use crate::{alf, bzip2};

/// Writes any [`Format`]. For other than the default settings, convert that format's own compressor
/// with `into`.
#[derive(Debug)]
pub struct Compressor(Any);

#[derive(Debug)]
enum Any {
    Bzip2(Box<bzip2::Compressor>),
    Compress(Box<unix::Compressor>),
    Pack(Box<pack::Compressor>),
    Alf(Box<alf::Compressor>),
}

impl Compressor {
    /// A compressor for `format`, with its default settings.
    pub fn new(format: Format) -> Self {
        match format {
            Format::Bzip2 => bzip2::Compressor::new().into(),
            Format::Compress => unix::Compressor::new().into(),
            Format::Pack => pack::Compressor::new().into(),
            Format::Alf => alf::Compressor::new().into(),
        }
    }

    /// Compresses the whole of `data`.
    pub fn compress(&mut self, data: &[u8]) -> Result<Vec<u8>, Error> {
        if let Any::Pack(pack) = &mut self.0 {
            return Ok(pack.compress(data)?);
        }
        self.reset();
        let packed = stream::run(&mut *self, data);
        self.reset();
        packed
    }

    /// Gets ready for the rest of `source`. A format that needs two passes makes its first now, and so
    /// need not keep the input: see [`pack::Compressor::survey`].
    pub fn survey(&mut self, source: impl Read + Seek) -> io::Result<()> {
        self.reset();
        if let Any::Pack(pack) = &mut self.0 { pack.survey(source) } else { Ok(()) }
    }

    /// A writer that compresses into `sink`.
    pub fn writer<W: Write>(self, sink: W) -> Writer<W> {
        Writer::new(sink, self)
    }

    /// A reader of the compressed form of `source`.
    pub fn reader<R: Read>(self, source: R) -> Reader<R, Self> {
        Reader::new(source, self)
    }

    /// Abandons the input so far, and keeps the settings and the memory.
    pub fn reset(&mut self) {
        with_codec!(&mut self.0, codec => codec.reset());
    }
}

impl From<bzip2::Compressor> for Compressor {
    fn from(codec: bzip2::Compressor) -> Self {
        Self(Any::Bzip2(codec.into()))
    }
}

impl From<unix::Compressor> for Compressor {
    fn from(codec: unix::Compressor) -> Self {
        Self(Any::Compress(codec.into()))
    }
}

impl From<pack::Compressor> for Compressor {
    fn from(codec: pack::Compressor) -> Self {
        Self(Any::Pack(codec.into()))
    }
}

impl From<alf::Compressor> for Compressor {
    fn from(codec: alf::Compressor) -> Self {
        Self(Any::Alf(codec.into()))
    }
}

impl Codec for Compressor {
    type Error = Error;

    fn advance(&mut self, input: &mut &[u8], then: Then) -> Result<Status, Error> {
        with_codec!(&mut self.0, codec => Ok(codec.advance(input, then)?))
    }

    fn output(&self) -> &[u8] {
        with_codec!(&self.0, codec => codec.output())
    }
}
