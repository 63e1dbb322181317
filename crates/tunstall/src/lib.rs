#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod book;
mod error;
mod format;
mod tree;

use alloc::vec::Vec;

pub use book::{CodeBook, Word};
pub use error::Error;
pub use format::decode_with_limit;

/// The widest code, in bits.
pub const MAX_WIDTH: u8 = 16;

/// Encodes `data` with a book made from its own frequencies. Longer data gets a larger book.
pub fn encode(data: &[u8]) -> Vec<u8> {
    let width = (data.len() / 64).max(256).ilog2().min(MAX_WIDTH.into());
    let book = CodeBook::from_data(data, width as u8).expect("every byte fits in eight bits");
    book.encode(data).expect("the book has the data's own bytes")
}

/// Undoes [`encode`] or [`CodeBook::encode`]. A code can stand for 64 kB: give untrusted input to
/// [`decode_with_limit`].
pub fn decode(encoded: &[u8]) -> Result<Vec<u8>, Error> {
    decode_with_limit(encoded, u64::MAX)
}
