//! Following links by run, sixteen lanes an instruction, with AVX-512's gathers.
//!
//! With the tables in the cache, the portable step in [`RunLinks`] is bound by its instructions, and this
//! takes under half its time. Every index is clamped to its table just before it is used.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::cast;
use fearless_simd::{Avx512, Level};

use super::LANES;
use super::run_links::{ROW_MASK, ROWS_A_WORD, RunLinks};

/// A fix for the Downfall flaw slows the gathers of Ice Lake and Tiger Lake. They lack BF16, which
/// later processors have.
#[inline(always)]
pub(super) fn token(level: Level) -> Option<Avx512> {
    level.as_avx512().filter(|_| is_x86_feature_detected!("avx512bf16"))
}

fearless_simd::kernel!(
    #[inline(always)]
    pub(super) fn step(
        avx512: Avx512,
        links: &RunLinks<'_>,
        rows: &mut [u32; LANES],
        bytes: &mut [u8; LANES],
    ) {
        let splat = |value: u32| _mm512_set1_epi32(value as i32);
        let last_of = |len: usize| {
            splat(
                u32::try_from(len)
                    .map_or(ROW_MASK, |len| len.checked_sub(1).expect("no table is empty"))
                    .min(ROW_MASK),
            )
        };
        let (last_word, last_run) = (last_of(links.starts.len()), last_of(links.by_run.len()));
        let low_halves: __m512i = cast(std::array::from_fn::<u32, 16, _>(|lane| 2 * lane as u32));
        let high_halves = _mm512_add_epi32(low_halves, splat(1));

        for (rows, bytes) in
            rows.as_chunks_mut::<16>().0.iter_mut().zip(bytes.as_chunks_mut::<16>().0)
        {
            let row: __m512i = cast(*rows);
            let word =
                _mm512_min_epu32(_mm512_srli_epi32::<{ ROWS_A_WORD.ilog2() }>(row), last_word);
            let [first, second]: [__m256i; 2] = cast(word);
            let starts = links.starts.as_ptr().cast();
            // SAFETY: each index is at most the last of `starts`, whose items have eight bytes.
            let (first, second) = unsafe {
                (
                    _mm512_i32gather_epi64::<8>(first, starts),
                    _mm512_i32gather_epi64::<8>(second, starts),
                )
            };

            let bits = _mm512_permutex2var_epi32(first, high_halves, second);
            let up_to_row =
                _mm512_sllv_epi32(bits, _mm512_andnot_si512(row, splat(ROWS_A_WORD - 1)));
            let run = _mm512_add_epi32(
                _mm512_permutex2var_epi32(first, low_halves, second),
                _mm512_popcnt_epi32(up_to_row),
            );
            // SAFETY: each index is at most the last of `by_run`, whose items have four bytes.
            let link = unsafe {
                _mm512_i32gather_epi32::<4>(
                    _mm512_min_epu32(run, last_run),
                    links.by_run.as_ptr().cast(),
                )
            };

            *bytes = cast(_mm512_cvtepi32_epi8(link));
            *rows = cast(_mm512_and_si512(
                _mm512_add_epi32(row, _mm512_srli_epi32::<8>(link)),
                splat(ROW_MASK),
            ));
        }
    }
);
