//! Readers over a [`BufRead`], which consume no more of it than they use.
//!
//! ```
//! use std::io::Read;
//! use alfalfa_bzip2_compat::{Compression, bufread};
//!
//! let mut file = Vec::new();
//! bufread::BzEncoder::new(&b"hello"[..], Compression::best()).read_to_end(&mut file)?;
//! file.extend(b"more");
//!
//! let mut decoder = bufread::BzDecoder::new(&file[..]);
//! assert_eq!(std::io::read_to_string(&mut decoder)?, "hello");
//! assert_eq!(decoder.into_inner(), b"more");
//! # Ok::<(), std::io::Error>(())
//! ```

use std::io::{self, BufRead, Read, Write};

use alfalfa_bzip2::stream::ExactReader;

use crate::codecs::{Decoder, Encoder, Streams};
use crate::compression::Compression;

/// Reads the compressed form of a source.
pub struct BzEncoder<R>(ExactReader<R, Encoder>);

impl<R: BufRead> BzEncoder<R> {
    /// Compresses `source` at `level`.
    ///
    /// # Panics
    /// If `level` is 0.
    pub fn new(source: R, level: Compression) -> Self {
        Self(ExactReader::new(source, Encoder::new(level)))
    }
}

impl<R> BzEncoder<R> {
    /// The source.
    pub fn get_ref(&self) -> &R {
        self.0.get_ref()
    }

    /// The source. Reading from it takes bytes away from the stream.
    pub fn get_mut(&mut self) -> &mut R {
        self.0.get_mut()
    }

    /// The source.
    pub fn into_inner(self) -> R {
        self.0.into_inner()
    }

    /// How many bytes have been taken from the source.
    pub fn total_in(&self) -> u64 {
        self.0.total_in()
    }

    /// How many bytes have been read from this reader.
    pub fn total_out(&self) -> u64 {
        self.0.total_out()
    }
}

impl<R: BufRead> Read for BzEncoder<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.0.read(buf)
    }
}

/// Writes straight to the source, for a connection that goes both ways.
impl<R: Write> Write for BzEncoder<R> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.get_mut().write(buf)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.get_mut().flush()
    }
}

/// Reads the data of the first stream in a source. Many files hold several: see [`MultiBzDecoder`].
pub struct BzDecoder<R>(ExactReader<R, Decoder>);

impl<R: BufRead> BzDecoder<R> {
    /// Decompresses `source`.
    pub fn new(source: R) -> Self {
        Self(ExactReader::new(source, Decoder::new(Streams::One)))
    }
}

impl<R> BzDecoder<R> {
    /// The source.
    pub fn get_ref(&self) -> &R {
        self.0.get_ref()
    }

    /// The source. Reading from it takes bytes away from the stream.
    pub fn get_mut(&mut self) -> &mut R {
        self.0.get_mut()
    }

    /// The source.
    pub fn into_inner(self) -> R {
        self.0.into_inner()
    }

    /// How many bytes have been taken from the source.
    pub fn total_in(&self) -> u64 {
        self.0.total_in()
    }

    /// How many bytes have been read from this reader.
    pub fn total_out(&self) -> u64 {
        self.0.total_out()
    }
}

impl<R: BufRead> Read for BzDecoder<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.0.read(buf)
    }
}

/// Writes straight to the source, for a connection that goes both ways.
impl<R: Write> Write for BzDecoder<R> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.get_mut().write(buf)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.get_mut().flush()
    }
}

/// Reads the data of every stream in a source. Other bytes after a stream are an error.
pub struct MultiBzDecoder<R>(ExactReader<R, Decoder>);

impl<R: BufRead> MultiBzDecoder<R> {
    /// Decompresses `source`.
    pub fn new(source: R) -> Self {
        Self(ExactReader::new(source, Decoder::new(Streams::All)))
    }
}

impl<R> MultiBzDecoder<R> {
    /// The source.
    pub fn get_ref(&self) -> &R {
        self.0.get_ref()
    }

    /// The source. Reading from it takes bytes away from the stream.
    pub fn get_mut(&mut self) -> &mut R {
        self.0.get_mut()
    }

    /// The source.
    pub fn into_inner(self) -> R {
        self.0.into_inner()
    }
}

impl<R: BufRead> Read for MultiBzDecoder<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.0.read(buf)
    }
}

/// Writes straight to the source, for a connection that goes both ways.
impl<R: BufRead + Write> Write for MultiBzDecoder<R> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.get_mut().write(buf)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.get_mut().flush()
    }
}
