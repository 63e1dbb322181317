//! The .Z files of Unix `compress`.
//!
//! The format has no end code, length or checksum, so most truncation and much damage cannot be seen.

mod compressor;
mod decompressor;

use alloc::vec::Vec;

pub use compressor::{Compressor, MaxBits};
pub use decompressor::Decompressor;

pub use crate::Error;

/// The bytes that every .Z file starts with.
pub const MAGIC: [u8; 2] = [0x1f, 0x9d];

// The header is the magic, and a byte with these two fields.
const MAX_BITS_MASK: u8 = 0x1f;
/// Whether code 256 is CLEAR.
const BLOCK_MODE: u8 = 0x80;

/// The part of the file that comes next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Part {
    Header,
    Codes,
}

/// Reads what a [`Decompressor`], or a [`Compressor`], makes of a source.
#[cfg(feature = "std")]
pub type Reader<R, C = Decompressor> = alfalfa_stream::Reader<R, C>;

/// Writes through a [`Compressor`], or a [`Decompressor`], into a sink.
#[cfg(feature = "std")]
pub type Writer<W, C = Compressor> = alfalfa_stream::Writer<W, C>;

/// Compresses with codes of up to 16 bits.
pub fn compress(data: &[u8]) -> Vec<u8> {
    Compressor::new().compress(data)
}

/// Decompresses a .Z file.
///
/// Two bytes can stand for 65 kB: give untrusted input to [`decompress_with_limit`].
///
/// # Errors
/// [`Error::WrongFormat`], [`Error::Gzip`], [`Error::Width`] or [`Error::Truncated`] for a bad header, and
/// [`Error::UnknownCode`] for corrupt data.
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
