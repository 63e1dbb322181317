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

/// The magic, and a byte with these two fields.
pub(crate) const HEADER_LEN: usize = 3;
const MAX_BITS_MASK: u8 = 0x1f;
const BLOCK_MODE: u8 = 0x80;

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
pub fn decompress(data: &[u8]) -> Result<Vec<u8>, Error> {
    Decompressor::new().decompress(data)
}

/// Like [`decompress`], but fails rather than give more than `limit` bytes.
pub fn decompress_with_limit(data: &[u8], limit: u64) -> Result<Vec<u8>, Error> {
    Decompressor::new().limit(limit).decompress(data)
}
