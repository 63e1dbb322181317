//! The decoding list for large ranks, on processors that permute 64 bytes at once.
//!
//! The textbook shifts as many bytes as the rank, so its branches depend on the data. Here every step
//! rewrites the whole list under a mask, with no branch. The list is interleaved over four registers:
//! rank r is in row r % 4, lane r / 4. Moving `g`, of rank 6, to the front of `abcdefghijkl`:
//!
//! ```text
//! row 0   a e i        g d i     from row 3, one lane on; `g` enters lane 0
//! row 1   b f j   ->   a e j     from row 0
//! row 2   c g k        b f k     from row 1
//! row 3   d h l        c h l     from row 2
//! ```
//!
//! Each row takes its new bytes from the same lanes of the row above, which needs no shuffle. Only the
//! last row, which wraps round into the first, changes lanes. So a step is some blends and two permutes,
//! one for that row and one to fetch the byte.

use fearless_simd::{Simd, mask8x64, mask32x16, prelude::*, u8x64, u32x16};

use crate::cursor::sealed::List;
use crate::{Alphabet, Cursor, SPREAD};

/// 256 bytes, at 64 a register.
const ROWS: usize = 4;

/// The masks for one rank. Loading them is cheaper than working them out.
#[derive(Clone, Copy)]
struct Move {
    /// In each row, the lanes at or before the rank.
    shifted: [u64; ROWS],
    /// The two bits of the rank's row, each spread over a whole mask.
    row_bits: [u16; 2],
    /// The rank's lane, in each of four bytes, because a 32-bit broadcast needs only a load.
    lane: u32,
}

static MOVES: [Move; 256] = {
    let mut moves = [Move { shifted: [0; ROWS], row_bits: [0; 2], lane: 0 }; 256];
    let mut shifted = [0; ROWS];
    let mut rank = 0;
    while rank < 256 {
        let row = rank % ROWS;
        let lane = rank / ROWS;
        shifted[row] |= 1 << lane;
        let row_bits = [(row % 2) as u16 * u16::MAX, (row / 2) as u16 * u16::MAX];
        moves[rank] = Move { shifted, row_bits, lane: u32::from_ne_bytes([lane as u8; 4]) };
        rank += 1;
    }
    moves
};

pub(crate) struct Interleaved<S: Simd> {
    simd: S,
    rows: [u8x64<S>; ROWS],
    /// Ones in lane zero. Hidden from the compiler, which would make a slower masked move of it.
    first_lane: u8x64<S>,
}

impl<S: Simd> Interleaved<S> {
    #[inline(always)]
    pub(crate) fn new(simd: S, list: &Alphabet) -> Self {
        let mut rows = [u8x64::splat(simd, 0); ROWS];
        for (row, vector) in rows.iter_mut().enumerate() {
            *vector = u8x64::from_fn(simd, |lane| list.order[lane * ROWS + row]);
        }
        let first_lane =
            core::hint::black_box(u8x64::from_fn(simd, |lane| if lane == 0 { u8::MAX } else { 0 }));
        Self { simd, rows, first_lane }
    }

    /// Chooses a whole row without a branch. `bit` is all zeros or all ones.
    #[inline(always)]
    fn pick(&self, bit: u16, if_clear: u8x64<S>, if_set: u8x64<S>) -> u8x64<S> {
        let if_clear: u32x16<S> = if_clear.bitcast();
        let if_set: u32x16<S> = if_set.bitcast();
        mask32x16::from_bitmask(self.simd, bit.into()).select(if_set, if_clear).bitcast()
    }
}

impl<S: Simd> Cursor for Interleaved<S> {
    #[inline(always)]
    fn step(&mut self, rank: u8) -> [u8; SPREAD] {
        let simd = self.simd;
        let old = self.rows;
        let Move { shifted, row_bits: [odd, high], lane } = MOVES[usize::from(rank)];
        let row = self.pick(high, self.pick(odd, old[0], old[1]), self.pick(odd, old[2], old[3]));
        let byte = row.swizzle_dyn(u32x16::splat(simd, lane).bitcast::<u8x64<S>>());

        let one_lane_on = u8x64::from_fn(simd, |lane| lane.saturating_sub(1) as u8);
        let mut before = old[ROWS - 1].swizzle_dyn(one_lane_on);
        for row in 0..ROWS {
            self.rows[row] = mask8x64::from_bitmask(simd, shifted[row]).select(before, old[row]);
            before = old[row];
        }
        self.rows[0] = byte & self.first_lane | self.rows[0] & !self.first_lane;
        byte.split().0.to_array()
    }
}

impl<S: Simd> List for Interleaved<S> {
    #[inline(always)]
    fn store(&self, order: &mut [u8; 256]) {
        for row in 0..ROWS {
            for (lane, byte) in self.rows[row].to_array().into_iter().enumerate() {
                order[lane * ROWS + row] = byte;
            }
        }
    }
}
