//! The decoding list for ranks that are mostly small.
//!
//! The textbook shifts bytes in memory, as many as the rank. Here the list is split in two. The *near*
//! part, its first 16 or 64 bytes, lives in a register, where a step is one shuffle whatever the rank:
//!
//! ```text
//! near part             a b c d e f ...
//! shuffle for rank 3    3 0 1 2 4 5 ...
//! result                d a b c e f ...
//! ```
//!
//! A larger rank also shifts the *far* part, which is in memory. That is done for the whole alphabet
//! under a mask, since a loop that stopped at the rank would mispredict.

use fearless_simd::{Simd, prelude::*, u8x32};

use crate::cursor::sealed::List;
use crate::{Alphabet, Cursor, SPREAD};

/// For each rank, the shuffle that brings it to the front. Each fills one cache line.
#[repr(align(64))]
struct Shuffles([[u8; 64]; 64]);

static SHUFFLES: Shuffles = {
    let mut shuffles = [[0; 64]; 64];
    let mut at = 0;
    while at < 64 * 64 {
        let rank = at / 64;
        let place = at % 64;
        shuffles[rank][place] = match place {
            0 => rank,
            _ if place <= rank => place - 1,
            _ => place,
        } as u8;
        at += 1;
    }
    Shuffles(shuffles)
};

/// Keeps the far part's code and registers out of the way of the near part's.
#[cold]
#[inline(always)]
fn unlikely() {}

/// The list after its near part, as vectors.
pub(crate) type Far = [[u8; 32]; 8];

/// `V` is the widest vector that one instruction can shuffle.
pub(crate) struct Split<'a, S, V> {
    simd: S,
    near: V,
    /// Borrowed, so that indexing it does not force `near` into memory as well.
    far: &'a mut Far,
    /// How many vectors of `far` the alphabet reaches.
    far_vectors: usize,
}

impl<'a, S: Simd, V: SimdBase<S, Element = u8, ByteVector = V>> Split<'a, S, V> {
    #[inline(always)]
    pub(crate) fn new(simd: S, list: &Alphabet, far: &'a mut Far) -> Self {
        far.as_flattened_mut()[..256 - V::LEN].copy_from_slice(&list.order[V::LEN..]);
        let near = V::from_slice(simd, &list.order[..V::LEN]);
        Self { simd, near, far, far_vectors: list.len.saturating_sub(V::LEN).div_ceil(32) }
    }

    #[inline(always)]
    fn shuffle_near(&mut self, rank: usize) {
        self.near = self.near.swizzle_dyn(V::from_slice(self.simd, &SHUFFLES.0[rank][..V::LEN]));
    }

    /// `index` counts from the start of the far part.
    #[inline(always)]
    fn step_from_far(&mut self, index: u8) {
        let simd = self.simd;
        let byte = self.far.as_flattened()[usize::from(index)];
        // The last near byte comes round to the front, where `byte` takes its place. It then
        // enters the far part, whose bytes up to `index` each move back one place.
        self.shuffle_near(V::LEN - 1);
        let mut before = u8x32::splat(simd, self.near.as_slice()[0]);
        self.near.as_mut_slice()[0] = byte;

        let last_moved = u8x32::splat(simd, index);
        let mut places = u8x32::from_fn(simd, |place| place as u8);
        for bytes in self.far.iter_mut().take(self.far_vectors) {
            let old = u8x32::load_array_ref(simd, bytes);
            places.simd_le(last_moved).select(before.slide::<31>(old), old).store_array(bytes);
            before = old;
            places += 32;
        }
    }
}

impl<S: Simd, V: SimdBase<S, Element = u8, ByteVector = V>> Cursor for Split<'_, S, V> {
    #[inline(always)]
    fn step(&mut self, rank: u8) -> [u8; SPREAD] {
        if usize::from(rank) < V::LEN {
            self.shuffle_near(rank.into());
        } else {
            unlikely();
            self.step_from_far(rank - V::LEN as u8);
        }
        [self.near.as_slice()[0]; SPREAD]
    }
}

impl<S: Simd, V: SimdBase<S, Element = u8>> List for Split<'_, S, V> {
    #[inline(always)]
    fn store(&self, order: &mut [u8; 256]) {
        self.near.store_slice(&mut order[..V::LEN]);
        order[V::LEN..].copy_from_slice(&self.far.as_flattened()[..256 - V::LEN]);
    }
}
