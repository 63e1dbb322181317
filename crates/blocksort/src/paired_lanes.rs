//! The vector instructions of [`quicksort`](crate::quicksort) at the [`narrow`](crate::narrow) levels.
//! A pair of registers stands for one vector of four items.
//!
//! None of these has a minimum of 64-bit integers, so the networks compare floating-point numbers.

use fearless_simd::{Simd, f64x2, i64x4, prelude::*, u8x32, u64x2, u64x4};

use crate::narrow::{MASKED_FIRST_64, ONES};
use crate::quicksort::{Lanes, PADDING};

#[derive(Clone, Copy)]
pub(crate) struct Paired<S>(pub(crate) S);

impl<S: Simd> Paired<S> {
    #[inline(always)]
    fn halves(self, vector: [u64; 4]) -> (f64x2<S>, f64x2<S>) {
        let (low, high) = u64x4::load_array(self.0, vector).split();
        (low.bitcast(), high.bitcast())
    }

    #[inline(always)]
    fn join(low: f64x2<S>, high: f64x2<S>) -> [u64; 4] {
        low.bitcast::<u64x2<S>>().combine(high.bitcast::<u64x2<S>>()).to_array()
    }

    /// The lesser and the greater, lane by lane.
    #[inline(always)]
    fn order_half(self, a: f64x2<S>, b: f64x2<S>) -> (f64x2<S>, f64x2<S>) {
        // WebAssembly's plain minimum cares for NaN, which costs several instructions on x86.
        #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
        {
            use std::arch::wasm32::{f64x2_pmax, f64x2_pmin};
            let lesser = f64x2_pmin(a.into(), b.into());
            let greater = f64x2_pmax(a.into(), b.into());
            (lesser.simd_into(self.0), greater.simd_into(self.0))
        }
        #[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
        (a.min(b), a.max(b))
    }
}

impl<S: Simd> Lanes for Paired<S> {
    type Vector = [u64; 4];
    const LANES: usize = 4;

    #[inline(always)]
    fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        self.0.vectorize(work)
    }

    /// There is no masked load. Choosing each item's address takes its place, with no branch to miss.
    #[inline(always)]
    fn load_padded(self, items: &[u64]) -> [u64; 4] {
        let item = |lane: usize| *items.get(lane).unwrap_or(&PADDING);
        [item(0), item(1), item(2), item(3)]
    }

    #[inline(always)]
    fn store_clipped(self, vector: [u64; 4], items: &mut [u64]) {
        let mut spare = 0;
        for (lane, item) in vector.into_iter().enumerate() {
            *items.get_mut(lane).unwrap_or(&mut spare) = item;
        }
    }

    #[inline(always)]
    fn add(self, vector: [u64; 4], amount: i64) -> [u64; 4] {
        (u64x4::load_array(self.0, vector) + amount as u64).to_array()
    }

    #[inline(always)]
    fn order(self, a: [u64; 4], b: [u64; 4]) -> ([u64; 4], [u64; 4]) {
        let (a_low, a_high) = self.halves(a);
        let (b_low, b_high) = self.halves(b);
        let (lesser_low, greater_low) = self.order_half(a_low, b_low);
        let (lesser_high, greater_high) = self.order_half(a_high, b_high);
        (Self::join(lesser_low, lesser_high), Self::join(greater_low, greater_high))
    }

    #[inline(always)]
    fn swap_lanes<const XOR: usize>(self, vector: [u64; 4]) -> [u64; 4] {
        let (low, high) = self.halves(vector);
        match XOR {
            1 => Self::join(low.reverse(), high.reverse()),
            2 => Self::join(high, low),
            _ => Self::join(high.reverse(), low.reverse()),
        }
    }

    /// Partners are first brought into different registers, so that no comparison is made twice.
    #[inline(always)]
    fn order_lanes<const XOR: usize>(self, vector: [u64; 4]) -> [u64; 4] {
        let (low, high) = self.halves(vector);
        match XOR {
            1 => {
                let (lesser, greater) = self.order_half(low.zip_low(high), low.zip_high(high));
                Self::join(lesser.zip_low(greater), lesser.zip_high(greater))
            }
            2 => {
                let (lesser, greater) = self.order_half(low, high);
                Self::join(lesser, greater)
            }
            _ => {
                let (lesser, greater) = self.order_half(low, high.reverse());
                Self::join(lesser, greater.reverse())
            }
        }
    }

    #[inline(always)]
    fn lesser_first(self, vector: [u64; 4], pivot: u64) -> ([u64; 4], usize) {
        let items: i64x4<S> = u64x4::load_array(self.0, vector).bitcast();
        let less = items.simd_lt(pivot as i64).to_bitmask() as usize % 16;
        let moved = items.swizzle_dyn(u8x32::load_array_ref(self.0, &MASKED_FIRST_64[less]));
        (moved.bitcast::<u64x4<S>>().to_array(), ONES[less].into())
    }
}
