//! The vector instructions of [`quicksort`](crate::quicksort) on AVX2 and AVX-512.
//!
//! AVX2 has no minimum of 64-bit integers, and AVX-512's is slow on Intel, so the networks compare
//! items as floating-point numbers. The standard sort is the twin.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use fearless_simd::{Avx2, Avx512, Simd};

use crate::pick_kernel::MASKED_FIRST;
use crate::quicksort::{self, Lanes};

const PADDING: f64 = f64::from_bits(quicksort::PADDING);

impl Lanes for Avx512 {
    type Vector = __m512d;
    const LANES: usize = 8;

    #[inline(always)]
    fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        self.vectorize(work)
    }

    #[inline(always)]
    fn load_padded(self, items: &[u64]) -> __m512d {
        // SAFETY: `self` proves the features, and the mask covers only lanes that `items` has.
        unsafe {
            let present = _bzhi_u32(255, items.len().min(8) as u32) as u8;
            _mm512_mask_loadu_pd(_mm512_set1_pd(PADDING), present, items.as_ptr().cast())
        }
    }

    #[inline(always)]
    fn store_clipped(self, vector: __m512d, items: &mut [u64]) {
        // SAFETY: `self` proves the features, and the mask covers only lanes that `items` has.
        unsafe {
            let present = _bzhi_u32(255, items.len().min(8) as u32) as u8;
            _mm512_mask_storeu_pd(items.as_mut_ptr().cast(), present, vector);
        }
    }

    #[inline(always)]
    fn add(self, vector: __m512d, amount: i64) -> __m512d {
        // SAFETY: `self` proves the features.
        unsafe {
            let sum = _mm512_add_epi64(_mm512_castpd_si512(vector), _mm512_set1_epi64(amount));
            _mm512_castsi512_pd(sum)
        }
    }

    #[inline(always)]
    fn order(self, a: __m512d, b: __m512d) -> (__m512d, __m512d) {
        // SAFETY: `self` proves the features.
        unsafe { (_mm512_min_pd(a, b), _mm512_max_pd(a, b)) }
    }

    #[inline(always)]
    fn swap_lanes<const XOR: usize>(self, vector: __m512d) -> __m512d {
        let partners: [u64; 8] = std::array::from_fn(|lane| (lane ^ XOR) as u64);
        // SAFETY: `self` proves the features.
        unsafe { _mm512_permutexvar_pd(bytemuck::cast(partners), vector) }
    }

    #[inline(always)]
    fn order_lanes<const XOR: usize>(self, vector: __m512d) -> __m512d {
        let partners = self.swap_lanes::<XOR>(vector);
        let upper = [0b1010_1010, 0b1100_1100, 0b1111_0000][XOR.ilog2() as usize];
        // SAFETY: `self` proves the features.
        unsafe { _mm512_mask_max_pd(_mm512_min_pd(vector, partners), upper, vector, partners) }
    }

    #[inline(always)]
    fn lesser_first(self, vector: __m512d, pivot: u64) -> (__m512d, usize) {
        // SAFETY: `self` proves the features.
        unsafe {
            let pivot = _mm512_set1_epi64(pivot as i64);
            let less = _mm512_cmplt_epi64_mask(_mm512_castpd_si512(vector), pivot);
            let order = _mm_cvtsi64_si128(MASKED_FIRST[usize::from(less)] as i64);
            let moved = _mm512_permutexvar_pd(_mm512_cvtepu8_epi64(order), vector);
            (moved, less.count_ones() as usize)
        }
    }
}

/// All ones in the first `count` of four lanes.
#[inline(always)]
fn first_lanes(_: Avx2, count: usize) -> __m256i {
    // SAFETY: the token proves the features.
    unsafe { _mm256_cmpgt_epi64(_mm256_set1_epi64x(count as i64), _mm256_setr_epi64x(0, 1, 2, 3)) }
}

impl Lanes for Avx2 {
    type Vector = __m256d;
    const LANES: usize = 4;

    #[inline(always)]
    fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        self.vectorize(work)
    }

    #[inline(always)]
    fn load_padded(self, items: &[u64]) -> __m256d {
        let present = first_lanes(self, items.len());
        // SAFETY: `self` proves the features, and the mask covers only lanes that `items` has.
        unsafe {
            let loaded = _mm256_maskload_pd(items.as_ptr().cast(), present);
            _mm256_blendv_pd(_mm256_set1_pd(PADDING), loaded, _mm256_castsi256_pd(present))
        }
    }

    #[inline(always)]
    fn store_clipped(self, vector: __m256d, items: &mut [u64]) {
        let present = first_lanes(self, items.len());
        // SAFETY: `self` proves the features, and the mask covers only lanes that `items` has.
        unsafe { _mm256_maskstore_pd(items.as_mut_ptr().cast(), present, vector) }
    }

    #[inline(always)]
    fn add(self, vector: __m256d, amount: i64) -> __m256d {
        // SAFETY: `self` proves the features.
        unsafe {
            let sum = _mm256_add_epi64(_mm256_castpd_si256(vector), _mm256_set1_epi64x(amount));
            _mm256_castsi256_pd(sum)
        }
    }

    #[inline(always)]
    fn order(self, a: __m256d, b: __m256d) -> (__m256d, __m256d) {
        // SAFETY: `self` proves the features.
        unsafe { (_mm256_min_pd(a, b), _mm256_max_pd(a, b)) }
    }

    #[inline(always)]
    fn swap_lanes<const XOR: usize>(self, vector: __m256d) -> __m256d {
        // SAFETY: `self` proves the features.
        unsafe {
            match XOR {
                1 => _mm256_permute_pd::<0b0101>(vector),
                2 => _mm256_permute4x64_pd::<0b01_00_11_10>(vector),
                _ => _mm256_permute4x64_pd::<0b00_01_10_11>(vector),
            }
        }
    }

    #[inline(always)]
    fn order_lanes<const XOR: usize>(self, vector: __m256d) -> __m256d {
        let (low, high) = self.order(vector, self.swap_lanes::<XOR>(vector));
        // SAFETY: `self` proves the features.
        unsafe {
            match XOR {
                1 => _mm256_blend_pd::<0b1010>(low, high),
                _ => _mm256_blend_pd::<0b1100>(low, high),
            }
        }
    }

    #[inline(always)]
    fn lesser_first(self, vector: __m256d, pivot: u64) -> (__m256d, usize) {
        // SAFETY: `self` proves the features.
        unsafe {
            let vector = _mm256_castpd_si256(vector);
            let less = _mm256_cmpgt_epi64(_mm256_set1_epi64x(pivot as i64), vector);
            // Each item moves as two halves.
            let halves = _mm256_movemask_ps(_mm256_castsi256_ps(less)) as u8;
            let order = _mm_cvtsi64_si128(MASKED_FIRST[usize::from(halves)] as i64);
            let moved = _mm256_permutevar8x32_epi32(vector, _mm256_cvtepu8_epi32(order));
            (_mm256_castsi256_pd(moved), halves.count_ones() as usize / 2)
        }
    }
}
