#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod book;
mod error;
mod format;
mod tree;
mod weight;

use alloc::vec::Vec;

pub use book::{CodeBook, Word};
pub use error::Error;
pub use format::decode_with_limit;

/// The widest code, in bits.
pub const MAX_WIDTH: u8 = 16;

/// Encodes `data` with a book made from its own frequencies. Longer data gets a larger book.
///
/// Where that book would not pay for itself, as on noise, the codes are just wide enough for the
/// alphabet. So the result is at most 72 bytes longer than `data`.
pub fn encode(data: &[u8]) -> Vec<u8> {
    let book_of = |width: u32| CodeBook::from_data(data, width as u8).expect("the alphabet fits");
    let encode_with = |book: &CodeBook| book.encode(data).expect("it has the data's own bytes");

    let book = book_of((data.len() / 64).max(256).ilog2().min(MAX_WIDTH.into()));
    let encoded = encode_with(&book);
    let narrowest = book.tree.alphabet.len().max(2).next_power_of_two().ilog2();
    if encoded.len() as u64 * 8 <= data.len() as u64 * u64::from(narrowest) {
        return encoded;
    }
    core::cmp::min_by_key(encoded, encode_with(&book_of(narrowest)), Vec::len)
}

/// Undoes [`encode`] or [`CodeBook::encode`]. A code can stand for 64 kB: give untrusted input to
/// [`decode_with_limit`].
pub fn decode(encoded: &[u8]) -> Result<Vec<u8>, Error> {
    decode_with_limit(encoded, u64::MAX)
}
