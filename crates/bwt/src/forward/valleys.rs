//! The sample of rotations that is sorted directly.
//!
//! A rotation *rises* if it is less than the one that starts a byte later, and *falls* otherwise.
//! A *valley* rises and follows one that falls (the literature's LMS position). A root of two or more
//! bytes has at least one valley, and no two are neighbours.
//!
//! Bytes are compared with their successors 64 at a time, and the answers are kept as a bit set.

use super::{OVERHANG, wrap};
use fearless_simd::{Level, dispatch, prelude::*, u8x64};

#[derive(Debug, Default)]
pub(super) struct Valleys {
    /// A bit for each position. The 64 after the last go on round the circle.
    bits: Vec<u64>,
    len: usize,
    count: usize,
}

impl Valleys {
    /// Finds the valleys of `text`, a root followed by its overhang.
    pub(super) fn find(&mut self, level: Level, text: &[u8]) {
        let len = text.len() - OVERHANG;
        let words = len.div_ceil(64);
        self.len = len;
        self.bits.clear();
        self.bits.reserve_exact(words + 2);
        self.bits.resize(words + 2, 0);
        let bits = &mut self.bits[..words];
        self.count = dispatch!(level, simd => mark(simd, text, bits));
        for position in 0..64 {
            let bit = self.bits[position / 64] >> (position % 64) & 1;
            self.bits[(len + position) / 64] |= bit << ((len + position) % 64);
        }
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }

    /// Whether a valley lies among the `width` positions from `start` on. `width` is below 64.
    #[inline(always)]
    pub(super) fn any_within(&self, start: usize, width: usize) -> bool {
        let pair = u128::from(self.bits[start / 64 + 1]) << 64 | u128::from(self.bits[start / 64]);
        (pair >> (start % 64)) as u64 & ((1 << width) - 1) != 0
    }

    /// Calls `visit` with the index and the position of each valley, in the order of the text.
    #[inline(always)]
    pub(super) fn for_each(&self, mut visit: impl FnMut(usize, usize)) {
        let mut index = 0;
        for (word_index, &word) in self.bits[..self.len.div_ceil(64)].iter().enumerate() {
            let mut word = word;
            let end = self.count.min(index + word.count_ones() as usize);
            while index < end {
                visit(index, word_index * 64 + word.trailing_zeros() as usize);
                word &= word - 1;
                index += 1;
            }
        }
    }
}

/// Sets the bit of each valley, and counts them.
#[inline(always)]
fn mark<S: Simd>(simd: S, text: &[u8], bits: &mut [u64]) -> usize {
    let len = text.len() - OVERHANG;
    let mut next_rises = rises(text, bits.len() * 64 % len);
    for (index, word) in bits.iter_mut().enumerate().rev() {
        let here = u8x64::from_slice(simd, &text[index * 64..][..64]);
        let next = u8x64::from_slice(simd, &text[index * 64 + 1..][..64]);
        let mut equal = here.simd_eq(next).to_bitmask();
        let mut rising = here.simd_lt(next).to_bitmask() | equal & u64::from(next_rises) << 63;
        // A byte equal to the next goes the same way. Each round carries that twice as far back.
        for distance in [1, 2, 4, 8, 16, 32] {
            rising |= equal & rising >> distance;
            equal &= equal >> distance;
        }
        *word = rising;
        next_rises = rising & 1 == 1;
    }

    let mut previous_rises = u64::from(rises(text, len - 1));
    let mut count = 0;
    for (index, word) in bits.iter_mut().enumerate() {
        let rising = *word;
        let inside = u64::MAX >> (index * 64 + 64).saturating_sub(len);
        *word = rising & !(rising << 1 | previous_rises) & inside;
        previous_rises = rising >> 63;
        count += word.count_ones() as usize;
    }
    count
}

fn rises(text: &[u8], position: usize) -> bool {
    let len = text.len() - OVERHANG;
    let mut onward = (position..position + len).map(|at| text[wrap(at, len)]);
    onward.find(|&byte| byte != text[position]).is_some_and(|byte| byte > text[position])
}
