//! Encoding, without ever searching the list.
//!
//! The state is the list turned inside out: each symbol's rank. Using a symbol of rank r adds one to
//! every rank below r, which is a vector compare and subtract. Two things make that fast:
//!
//! - Only *heads*, bytes that differ from the one before, are visited. The rest have rank zero.
//! - The ranks of the next [`BATCH`] heads are copied into one register and updated there, so each
//!   step waits only on that register, while the full table follows behind.

use alloc::vec::Vec;

use fearless_simd::{Simd, dispatch, i8x16, i8x32, prelude::*, u8x32, u8x64};

use crate::{Alphabet, Error};

const BATCH: usize = 16;
/// Input is taken in chunks that stay in the first-level cache.
const CHUNK: usize = 4096;
/// Ranks are held with this added, because vector compares are signed.
const FRONT: i8 = i8::MIN;
const UNKNOWN: u16 = 1 << 8;

/// Turns bytes into ranks.
#[derive(Clone, Debug)]
pub struct Encoder {
    /// Each byte's place in the starting alphabet, or `UNKNOWN`.
    slots: [u16; 256],
    /// By slot.
    ranks: [i8; 256],
    len: usize,
    front: u8,
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new(Alphabet::default())
    }
}

impl Encoder {
    /// Starts with the list in this order.
    pub fn new(alphabet: Alphabet) -> Self {
        let mut slots = [UNKNOWN; 256];
        for (slot, &byte) in alphabet.as_slice().iter().enumerate() {
            slots[usize::from(byte)] = slot as u16;
        }
        let ranks = core::array::from_fn(|slot| FRONT.wrapping_add(slot as i8));
        Self { slots, ranks, len: alphabet.len, front: alphabet.order[0] }
    }

    /// Appends the rank of each byte to `ranks`.
    ///
    /// # Errors
    /// If a byte is not in the alphabet. Then nothing changes.
    pub fn encode(&mut self, bytes: &[u8], ranks: &mut Vec<u8>) -> Result<(), Error> {
        let start = ranks.len();
        ranks.resize(start + bytes.len(), 0);
        let target = &mut ranks[start..];
        let result = self.fold_runs(bytes, 0, |at, zeros, rank| {
            target[at + zeros] = rank;
            at + zeros + 1
        });
        result.map(drop).inspect_err(|_| ranks.truncate(start))
    }

    /// Encodes with the zeros counted instead of listed, for a next stage that codes their runs.
    ///
    /// `step(state, zeros, rank)` is called for each rank above zero, with the number of zeros just
    /// before it, and is compiled into the loop. The result is the last state and the number of zeros
    /// at the very end.
    ///
    /// # Errors
    /// If a byte is not in the alphabet. Then the list is as it was before the call, although `step`
    /// may have been called for some of the bytes before that one.
    #[inline]
    pub fn fold_runs<T>(
        &mut self,
        bytes: &[u8],
        state: T,
        step: impl FnMut(T, usize, u8) -> T,
    ) -> Result<(T, usize), Error> {
        if let (0, Some(&byte)) = (self.len, bytes.first()) {
            return Err(Error::UnknownSymbol { symbol: byte, index: 0 });
        }
        let ranks_before = self.ranks;
        let front_before = self.front;
        let result = dispatch!(alfalfa_cpu::level(), simd => self.fold(simd, bytes, state, step));
        result.ok_or_else(|| {
            self.ranks = ranks_before;
            self.front = front_before;
            let index =
                bytes.iter().take_while(|&&b| self.slots[usize::from(b)] != UNKNOWN).count();
            Error::UnknownSymbol { symbol: bytes[index], index }
        })
    }

    #[inline(always)]
    fn fold<S: Simd, T>(
        &mut self,
        simd: S,
        bytes: &[u8],
        mut state: T,
        mut step: impl FnMut(T, usize, u8) -> T,
    ) -> Option<(T, usize)> {
        let mut heads = [0; CHUNK + 64];
        let mut masks = [0; CHUNK / 64];
        let (mut base, mut run_start) = (0, 0);
        for chunk in bytes.chunks(CHUNK) {
            let count = self.find_heads(simd, chunk, &mut heads, &mut masks);
            // Repeats of the front byte fill the last batch and change nothing.
            heads[count..count + BATCH].fill(self.front);
            self.rank_heads(simd.level(), heads[..count + BATCH - 1].as_chunks_mut().0)?;
            let mut next = 0;
            for mut mask in masks[..chunk.len().div_ceil(64)].iter().copied() {
                while mask != 0 {
                    let at = base + mask.trailing_zeros() as usize;
                    state = step(state, at - run_start, heads[next % CHUNK]);
                    (run_start, next) = (at + 1, next + 1);
                    mask &= mask - 1;
                }
                base += 64;
            }
        }
        Some((state, bytes.len() - run_start))
    }

    /// Gathers the heads, and marks their places in `masks`.
    #[inline(always)]
    fn find_heads<S: Simd>(
        &mut self,
        simd: S,
        chunk: &[u8],
        heads: &mut [u8; CHUNK + 64],
        masks: &mut [u64; CHUNK / 64],
    ) -> usize {
        let mut before = u8x64::splat(simd, self.front);
        self.front = chunk[chunk.len() - 1];
        let (whole, tail) = chunk.as_chunks::<64>();
        let mut padded = [self.front; 64];
        padded[..tail.len()].copy_from_slice(tail);
        let mut count = 0;
        for (bytes, mask) in whole.iter().chain([&padded]).zip(masks) {
            let bytes = u8x64::load_array_ref(simd, bytes);
            let is_head = bytes.simd_ne(before.slide::<63>(bytes));
            bytes.compress(is_head).store_slice(&mut heads[count..count + 64]);
            *mask = is_head.to_bitmask();
            count += mask.count_ones() as usize;
            before = bytes;
        }
        count
    }

    /// Replaces each head by its rank.
    #[inline(never)]
    fn rank_heads(&mut self, level: alfalfa_cpu::Level, heads: &mut [[u8; BATCH]]) -> Option<()> {
        dispatch!(level, simd => match self.len.div_ceil(32) {
            ..=1 => self.rank_batches::<_, 1>(simd, heads),
            2..=3 => self.rank_batches::<_, 3>(simd, heads),
            4..=5 => self.rank_batches::<_, 5>(simd, heads),
            _ => self.rank_batches::<_, 8>(simd, heads),
        })
    }

    #[inline(always)]
    fn rank_batches<S: Simd, const VECTORS: usize>(
        &mut self,
        simd: S,
        batches: &mut [[u8; BATCH]],
    ) -> Option<()> {
        let front = i8x32::splat(simd, FRONT);
        let mut all_slots = 0;
        for batch in batches {
            let (mut slots, mut ahead) = ([0u8; BATCH], [0i8; BATCH]);
            for head in 0..BATCH {
                let slot = self.slots[usize::from(batch[head])];
                all_slots |= slot;
                slots[head] = slot as u8;
                ahead[head] = self.ranks[usize::from(slot as u8)];
            }
            let mut ahead = i8x32::block_splat(i8x16::load_array(simd, ahead));
            let mut table = [front; VECTORS];
            for (vector, ranks) in table.iter_mut().zip(self.ranks.as_chunks().0) {
                *vector = i8x32::load_array_ref(simd, ranks);
            }
            for (head, target) in batch.iter_mut().enumerate() {
                let rank = ahead.swizzle_dyn_within_blocks(u8x32::splat(simd, head as u8));
                *target = rank[0].wrapping_sub(FRONT) as u8;
                ahead = ahead.simd_eq(rank).select(front, push_back(ahead, rank));
                for vector in &mut table {
                    *vector = push_back(*vector, rank);
                }
            }
            for (vector, ranks) in table.iter().zip(self.ranks.as_chunks_mut().0) {
                vector.store_array(ranks);
            }
            // Only `ahead` knows which symbols went to the front.
            for (slot, rank) in slots.into_iter().zip(ahead.to_array()) {
                self.ranks[usize::from(slot)] = rank;
            }
        }
        (all_slots < UNKNOWN).then_some(())
    }
}

/// Adds one to each of `ranks` that is below `used`.
#[inline(always)]
fn push_back<S: Simd>(ranks: i8x32<S>, used: i8x32<S>) -> i8x32<S> {
    ranks.simd_lt(used).select(ranks + 1, ranks)
}
