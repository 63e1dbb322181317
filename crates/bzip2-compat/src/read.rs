//! Readers over any [`Read`]. They read ahead: to keep what follows a stream, use [`bufread`].
//!
//! ```
//! use alfalfa_bzip2_compat::{Compression, read};
//!
//! let packed = read::BzEncoder::new(&b"hello"[..], Compression::best());
//! assert_eq!(std::io::read_to_string(read::MultiBzDecoder::new(packed))?, "hello");
//! # Ok::<(), std::io::Error>(())
//! ```

use std::io::{self, BufReader, Read, Write};

use crate::bufread;
use crate::compression::Compression;

/// Reads the compressed form of a source.
pub struct BzEncoder<R>(bufread::BzEncoder<BufReader<R>>);

impl<R: Read> BzEncoder<R> {
    /// Compresses `source` at `level`.
    ///
    /// # Panics
    /// If `level` is 0.
    pub fn new(source: R, level: Compression) -> Self {
        Self(bufread::BzEncoder::new(BufReader::new(source), level))
    }

    /// The source.
    pub fn get_ref(&self) -> &R {
        self.0.get_ref().get_ref()
    }

    /// The source. Reading from it takes bytes away from the stream.
    pub fn get_mut(&mut self) -> &mut R {
        self.0.get_mut().get_mut()
    }

    /// The source, without the bytes that were read ahead.
    pub fn into_inner(self) -> R {
        self.0.into_inner().into_inner()
    }

    /// How many bytes have been used, of those read from the source.
    pub fn total_in(&self) -> u64 {
        self.0.total_in()
    }

    /// How many bytes have been read from this reader.
    pub fn total_out(&self) -> u64 {
        self.0.total_out()
    }
}

impl<R: Read> Read for BzEncoder<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.0.read(buf)
    }
}

/// Writes straight to the source, for a connection that goes both ways.
impl<R: Read + Write> Write for BzEncoder<R> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.get_mut().write(buf)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.get_mut().flush()
    }
}

/// Reads the data of the first stream in a source. Many files hold several: see [`MultiBzDecoder`].
pub struct BzDecoder<R>(bufread::BzDecoder<BufReader<R>>);

impl<R: Read> BzDecoder<R> {
    /// Decompresses `source`.
    pub fn new(source: R) -> Self {
        Self(bufread::BzDecoder::new(BufReader::new(source)))
    }

    /// The source.
    pub fn get_ref(&self) -> &R {
        self.0.get_ref().get_ref()
    }

    /// The source. Reading from it takes bytes away from the stream.
    pub fn get_mut(&mut self) -> &mut R {
        self.0.get_mut().get_mut()
    }

    /// The source, without the bytes that were read ahead.
    pub fn into_inner(self) -> R {
        self.0.into_inner().into_inner()
    }

    /// How many bytes have been used, of those read from the source.
    pub fn total_in(&self) -> u64 {
        self.0.total_in()
    }

    /// How many bytes have been read from this reader.
    pub fn total_out(&self) -> u64 {
        self.0.total_out()
    }
}

impl<R: Read> Read for BzDecoder<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.0.read(buf)
    }
}

/// Writes straight to the source, for a connection that goes both ways.
impl<R: Read + Write> Write for BzDecoder<R> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.get_mut().write(buf)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.get_mut().flush()
    }
}

/// Reads the data of every stream in a source. Other bytes after a stream are an error.
pub struct MultiBzDecoder<R>(bufread::MultiBzDecoder<BufReader<R>>);

impl<R: Read> MultiBzDecoder<R> {
    /// Decompresses `source`.
    pub fn new(source: R) -> Self {
        Self(bufread::MultiBzDecoder::new(BufReader::new(source)))
    }
}

impl<R> MultiBzDecoder<R> {
    /// The source.
    pub fn get_ref(&self) -> &R {
        self.0.get_ref().get_ref()
    }

    /// The source. Reading from it takes bytes away from the stream.
    pub fn get_mut(&mut self) -> &mut R {
        self.0.get_mut().get_mut()
    }

    /// The source, without the bytes that were read ahead.
    pub fn into_inner(self) -> R {
        self.0.into_inner().into_inner()
    }
}

impl<R: Read> Read for MultiBzDecoder<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.0.read(buf)
    }
}
