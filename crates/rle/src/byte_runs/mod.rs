//! bzip2's byte runs: after four equal bytes comes a count of further ones, even if it is zero.
//!
//! Both directions compare a window of 64 bytes with itself one byte on. The resulting bit mask
//! shows every run in the window, and the bytes between runs are copied with oversized stores. Near
//! the end of a buffer a plain loop, which defines the code, takes over.

mod decoder;
mod encoder;

use alloc::vec::Vec;

use fearless_simd::{Simd, prelude::*, u8x64};

pub use decoder::Decoder;
pub use encoder::Encoder;

use crate::Error;

/// This many equal bytes are followed by a count.
const TRIGGER: usize = 4;
const WINDOW: usize = 64;
/// Every run that starts within this many bytes of a window's start shows in its mask.
const STRIDE: usize = WINDOW - TRIGGER + 1;

/// Shortens the runs in `bytes`. At worst the result is a quarter longer.
pub fn encode(bytes: &[u8]) -> Vec<u8> {
    let mut encoded = Vec::new();
    Encoder::default().encode(&mut &bytes[..], &mut encoded, usize::MAX);
    encoded
}

/// Undoes [`encode`]. The result is at most 52 times as long.
pub fn decode(encoded: &[u8]) -> Result<Vec<u8>, Error> {
    decode_with_limit(encoded, u64::MAX)
}

/// Like [`decode`], but fails rather than give more than `limit` bytes.
pub fn decode_with_limit(encoded: &[u8], limit: u64) -> Result<Vec<u8>, Error> {
    let most = usize::try_from(limit).unwrap_or(usize::MAX).saturating_add(1);
    let (mut decoder, mut input, mut bytes) = (Decoder::default(), encoded, Vec::new());
    let mut len = 0;
    while len == bytes.len() && len < most {
        bytes.resize((len + len.max(encoded.len()) + 1).min(most), 0);
        len += decoder.decode(&mut input, &mut bytes[len..]);
    }
    if len == most {
        return Err(Error::OverLimit { limit, position: (encoded.len() - input.len()) as u64 });
    }
    decoder.finish()?;
    bytes.truncate(len);
    Ok(bytes)
}

/// Bit `i` tells whether bytes `i` and `i + 1` are equal.
#[inline(always)]
fn equal_neighbours<S: Simd>(simd: S, bytes: &[u8]) -> u64 {
    let (these, next) = (&bytes[..WINDOW], &bytes[1..=WINDOW]);
    u8x64::from_slice(simd, these).simd_eq(u8x64::from_slice(simd, next)).to_bitmask()
}

/// Bit `i` tells whether `TRIGGER` equal bytes start at `i`, for `i` below `STRIDE`.
#[inline(always)]
fn run_starts(equal: u64) -> u64 {
    equal & equal >> 1 & equal >> 2 & ((1 << STRIDE) - 1)
}
