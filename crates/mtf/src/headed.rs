//! The decoding list for ranks that are mostly small.
//!
//! The head of the list lives in a register, where a step is one shuffle. A larger rank also shifts the
//! tail, which is in memory. That is done for the whole alphabet under a mask, since a loop that stopped
//! at the rank would mispredict.

use fearless_simd::{Simd, prelude::*, u8x32};

use crate::cursor::sealed::List;
use crate::{Alphabet, Cursor, SPREAD};

/// For each rank, the shuffle that brings it to the front.
#[repr(align(64))]
struct Shuffles([[u8; 64]; 64]);

static SHUFFLES: Shuffles = {
    let mut shuffles = [[0; 64]; 64];
    let mut at = 0;
    while at < 64 * 64 {
        let (rank, place) = (at / 64, at % 64);
        shuffles[rank][place] = match place {
            0 => rank,
            _ if place <= rank => place - 1,
            _ => place,
        } as u8;
        at += 1;
    }
    Shuffles(shuffles)
};

/// Keeps the tail's code and registers out of the way of the head's.
#[cold]
#[inline(always)]
fn unlikely() {}

pub(crate) type Tail = [[u8; 32]; 8];

/// `V` is the widest vector that one instruction can shuffle.
pub(crate) struct Headed<'a, S, V> {
    simd: S,
    head: V,
    /// Borrowed, so that indexing it does not force `head` into memory as well.
    tail: &'a mut Tail,
    tail_vectors: usize,
}

impl<'a, S: Simd, V: SimdBase<S, Element = u8, ByteVector = V>> Headed<'a, S, V> {
    #[inline(always)]
    pub(crate) fn new(simd: S, list: &Alphabet, tail: &'a mut Tail) -> Self {
        tail.as_flattened_mut()[..256 - V::LEN].copy_from_slice(&list.order[V::LEN..]);
        let head = V::from_slice(simd, &list.order[..V::LEN]);
        Self { simd, head, tail, tail_vectors: list.len.saturating_sub(V::LEN).div_ceil(32) }
    }

    #[inline(always)]
    fn shuffle_head(&mut self, rank: usize) {
        self.head = self.head.swizzle_dyn(V::from_slice(self.simd, &SHUFFLES.0[rank][..V::LEN]));
    }

    #[inline(always)]
    fn step_from_tail(&mut self, index: u8) {
        let simd = self.simd;
        let byte = self.tail.as_flattened()[usize::from(index)];
        // The head's last byte comes round to the front, to be swapped for the tail's.
        self.shuffle_head(V::LEN - 1);
        let mut before = u8x32::splat(simd, self.head.as_slice()[0]);
        self.head.as_mut_slice()[0] = byte;

        let last_moved = u8x32::splat(simd, index);
        let mut places = u8x32::from_fn(simd, |place| place as u8);
        for bytes in self.tail.iter_mut().take(self.tail_vectors) {
            let old = u8x32::load_array_ref(simd, bytes);
            places.simd_le(last_moved).select(before.slide::<31>(old), old).store_array(bytes);
            (before, places) = (old, places + 32);
        }
    }
}

impl<S: Simd, V: SimdBase<S, Element = u8, ByteVector = V>> Cursor for Headed<'_, S, V> {
    #[inline(always)]
    fn step(&mut self, rank: u8) -> [u8; SPREAD] {
        if usize::from(rank) < V::LEN {
            self.shuffle_head(rank.into());
        } else {
            unlikely();
            self.step_from_tail(rank - V::LEN as u8);
        }
        [self.head.as_slice()[0]; SPREAD]
    }
}

impl<S: Simd, V: SimdBase<S, Element = u8>> List for Headed<'_, S, V> {
    #[inline(always)]
    fn store(&self, order: &mut [u8; 256]) {
        self.head.store_slice(&mut order[..V::LEN]);
        order[V::LEN..].copy_from_slice(&self.tail.as_flattened()[..256 - V::LEN]);
    }
}
