//! One interface over all the formats. It only chooses a codec and forwards to it.

mod compressor;
mod decompressor;
mod dispatch;
mod error;
mod format;

pub use compressor::Compressor;
pub use decompressor::Decompressor;
pub use error::Error;
pub use format::Format;

pub use crate::bzip2::Threads;
pub use crate::stream::{Level, Loss, Tally};

/// Reads what a [`Decompressor`], or a [`Compressor`], makes of a source.
pub type Reader<R, C = Decompressor> = crate::stream::Reader<R, C>;

/// Writes through a [`Compressor`], or a [`Decompressor`], into a sink.
pub type Writer<W, C = Compressor> = crate::stream::Writer<W, C>;

/// Compresses with the default settings of `format`.
///
/// # Errors
/// If memory runs out, or [`Format::Pack`] is given 4 GiB or more.
pub fn compress(data: &[u8], format: Format) -> Result<Vec<u8>, Error> {
    Compressor::new(format).compress(data)
}

/// Decompresses data in any [`Format`].
///
/// A few bytes can stand for megabytes: give untrusted input to [`decompress_with_limit`].
///
/// # Errors
/// If `data` is in no format of ours, is damaged or truncated, or gives more than memory holds.
pub fn decompress(data: &[u8]) -> Result<Vec<u8>, Error> {
    Decompressor::new().decompress(data)
}

/// Like [`decompress`], but fails rather than give more than `limit` bytes.
///
/// # Errors
/// Those of [`decompress`], and if the output would pass `limit`.
pub fn decompress_with_limit(data: &[u8], limit: u64) -> Result<Vec<u8>, Error> {
    Decompressor::new().limit(limit).decompress(data)
}
