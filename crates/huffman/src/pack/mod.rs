//! The Unix pack (.z) format: one Huffman code for a whole file. `gzip -d` reads it.
//!
//! It holds less than 4 GiB, and has a length but no checksum.
//!
//! ```
//! use alfalfa_huffman::pack;
//!
//! let packed = pack::compress(b"aab")?;
//! assert_eq!(packed, b"\x1f\x1e\0\0\0\x03\x02\x01\x00ab\xc4");
//! assert_eq!(pack::decompress(&packed)?, b"aab");
//! # Ok::<(), pack::Error>(())
//! ```

mod compressor;
mod decompressor;
mod header;
mod spool;
mod symbols;

pub use compressor::Compressor;
pub use decompressor::Decompressor;

pub use crate::Error;

/// The first bytes of a pack file.
pub const MAGIC: [u8; 2] = [0x1f, 0x1e];

/// Reads what a [`Decompressor`], or a [`Compressor`], makes of a source.
pub type Reader<R, C = Decompressor> = alfalfa_stream::Reader<R, C>;

/// Writes through a [`Compressor`], or a [`Decompressor`], into a sink.
pub type Writer<W, C = Compressor> = alfalfa_stream::Writer<W, C>;

/// Compresses `data`.
///
/// # Errors
/// [`Error::InputTooLong`] if it is 4 GiB or more.
/// [`Error::OutOfMemory`] if the output does not fit in memory.
pub fn compress(data: &[u8]) -> Result<Vec<u8>, Error> {
    Compressor::new().compress(data)
}

/// Decompresses one pack file, or several joined. The result is at most eight times as long.
///
/// # Errors
/// [`Error::WrongFormat`], [`Error::OldFormat`] or [`Error::BadTree`] for a bad header, and
/// [`Error::Truncated`] or [`Error::WrongLength`] for damaged data.
/// [`Error::OutOfMemory`] if the output does not fit in memory.
pub fn decompress(data: &[u8]) -> Result<Vec<u8>, Error> {
    Decompressor::new().decompress(data)
}

/// Like [`decompress`], but fails rather than give more than `limit` bytes.
///
/// # Errors
/// [`Error::OverLimit`], or an error of [`decompress`].
pub fn decompress_with_limit(data: &[u8], limit: u64) -> Result<Vec<u8>, Error> {
    Decompressor::new().limit(limit).decompress(data)
}
