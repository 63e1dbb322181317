//! The decoding list for processors whose shuffles are 16 bytes wide.
//!
//! Most ranks are small, so the first 16 bytes live in a register, where a step is one shuffle. A
//! larger rank also shifts the rest of the list, which is in memory. That is done for the whole
//! alphabet under a mask, since a loop that stopped at the rank would mispredict.

use fearless_simd::{Simd, prelude::*, u8x16, u8x32};

use crate::cursor::sealed::List;
use crate::{Alphabet, Cursor, SPREAD};

const HEAD: usize = 16;

/// For each rank, the shuffle that brings it to the front.
static SHUFFLES: [[u8; HEAD]; HEAD] = {
    let mut shuffles = [[0; HEAD]; HEAD];
    let mut at = 0;
    while at < HEAD * HEAD {
        let (rank, place) = (at / HEAD, at % HEAD);
        shuffles[rank][place] = match place {
            0 => rank,
            _ if place <= rank => place - 1,
            _ => place,
        } as u8;
        at += 1;
    }
    shuffles
};

pub(crate) struct Narrow<'a, S: Simd> {
    simd: S,
    head: u8x16<S>,
    /// Borrowed, so that indexing it does not force `head` into memory as well.
    tail: &'a mut [[u8; 32]; 8],
    tail_vectors: usize,
}

impl<'a, S: Simd> Narrow<'a, S> {
    #[inline(always)]
    pub(crate) fn new(simd: S, list: &Alphabet, tail: &'a mut [[u8; 32]; 8]) -> Self {
        tail.as_flattened_mut()[..256 - HEAD].copy_from_slice(&list.order[HEAD..]);
        let head = u8x16::from_slice(simd, &list.order[..HEAD]);
        Self { simd, head, tail, tail_vectors: list.len.saturating_sub(HEAD).div_ceil(32) }
    }

    #[inline(always)]
    fn step_from_tail(&mut self, index: u8) {
        let simd = self.simd;
        let byte = self.tail.as_flattened()[usize::from(index)];
        let last_moved = u8x32::splat(simd, index);
        let mut places = u8x32::from_fn(simd, |place| place as u8);
        let mut before = u8x32::block_splat(self.head);
        for bytes in self.tail.iter_mut().take(self.tail_vectors) {
            let old = u8x32::load_array_ref(simd, bytes);
            places.simd_le(last_moved).select(before.slide::<31>(old), old).store_array(bytes);
            (before, places) = (old, places + 32);
        }
        self.head = u8x16::splat(simd, byte).slide::<15>(self.head);
    }
}

impl<S: Simd> Cursor for Narrow<'_, S> {
    #[inline(always)]
    fn step(&mut self, rank: u8) -> [u8; SPREAD] {
        match SHUFFLES.get(usize::from(rank)) {
            Some(shuffle) => {
                self.head = self.head.swizzle_dyn(u8x16::load_array_ref(self.simd, shuffle));
            }
            None => self.step_from_tail(rank - HEAD as u8),
        }
        [self.head[0]; SPREAD]
    }
}

impl<S: Simd> List for Narrow<'_, S> {
    #[inline(always)]
    fn store(&self, order: &mut [u8; 256]) {
        self.head.store_slice(&mut order[..HEAD]);
        order[HEAD..].copy_from_slice(&self.tail.as_flattened()[..256 - HEAD]);
    }
}
