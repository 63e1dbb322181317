//! Finds every run in a window of 64 bytes at once, by comparing it with itself one byte on.
//!
//! The masks are drawn with bit 0 on the left:
//!
//! ```text
//! bytes               x a a a a a b b y
//! equal_neighbours    0 1 1 1 1 0 1 0
//! run_starts          0 1 1 0 0 0 0 0     three ones in a row are four equal bytes
//! ```

use fearless_simd::{Simd, prelude::*, u8x64};

use super::textbook::TRIGGER;

/// One byte for each bit of a `u64` mask.
pub(super) const WINDOW: usize = 64;
/// Every run that starts within this many bytes of a window's start shows in its mask.
pub(super) const STRIDE: usize = WINDOW - TRIGGER + 1;

/// Bit `i` tells whether bytes `i` and `i + 1` are equal.
#[inline(always)]
pub(super) fn equal_neighbours<S: Simd>(simd: S, bytes: &[u8]) -> u64 {
    let these = &bytes[..WINDOW];
    let next = &bytes[1..=WINDOW];
    u8x64::from_slice(simd, these).simd_eq(u8x64::from_slice(simd, next)).to_bitmask()
}

/// Bit `i` tells whether `TRIGGER` equal bytes start at `i`, for `i` below `STRIDE`.
#[inline(always)]
pub(super) fn run_starts(equal: u64) -> u64 {
    equal & equal >> 1 & equal >> 2 & ((1 << STRIDE) - 1)
}
