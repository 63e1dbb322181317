//! Picks the rows of a batch that have a predecessor to place.
//!
//! The choice is unpredictable, so it is made by compressing vectors and not by branching. The loop
//! that follows then has no branch to miss, and its reads of the text overlap.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;
use std::ops::RangeInclusive;

use fearless_simd::{Level, Simd, prelude::*, u8x16, u8x64, u32x4, u32x16};

use crate::narrow;

/// The most rows in a batch: a kilobyte, which stays in the first-level cache.
pub(crate) const BATCH: usize = 256;

/// Whole vectors are stored, so there is room for one more.
pub(crate) type Picked = [u32; BATCH + 16];

/// Those of the entries in `rows` whose last byte is one of `bytes`, copied to `picked`.
#[inline(always)]
pub(crate) fn pick<'a>(
    level: Level,
    picked: &'a mut Picked,
    rows: &[u32],
    bytes: &RangeInclusive<u8>,
) -> &'a [u32] {
    let low = *bytes.start();
    let span = bytes.end() - bytes.start();
    let count = match level {
        #[cfg(target_arch = "x86_64")]
        Level::Avx512(avx512) => filter_avx512(avx512, picked, rows, low, span),
        #[cfg(target_arch = "x86_64")]
        Level::Avx2(avx2) => filter_avx2(avx2, picked, rows, low, span),
        _ => match narrow::of(level) {
            Some(simd) => filter_narrow(simd, picked, rows, low, span),
            None => filter(picked, 0, rows, low, span),
        },
    };
    &picked[..count]
}

/// Adds to the `count` in `picked` the rows whose byte is within `span` above `low`.
#[inline(always)]
fn filter(picked: &mut Picked, mut count: usize, rows: &[u32], low: u8, span: u8) -> usize {
    for &entry in rows {
        picked[count % BATCH] = entry;
        count += usize::from((entry as u8).wrapping_sub(low) <= span);
    }
    count
}

/// Tests sixteen rows at once, and then packs the chosen ones four at a time.
#[inline(always)]
fn filter_narrow<S: Simd>(simd: S, picked: &mut Picked, rows: &[u32], low: u8, span: u8) -> usize {
    let (sixteens, rest) = rows.as_chunks::<16>();
    let mut count = 0;
    for sixteen in sixteens {
        let entries = u32x16::load_array_ref(simd, sixteen);
        // Keeping every second byte, twice over, leaves each entry's low byte: its rotation's last.
        let (front, back) = entries.bitcast::<u8x64<S>>().split();
        let (front, back) = front.unzip_low(back).split();
        let last_bytes: u8x16<S> = front.unzip_low(back);
        let mut mask = (last_bytes - low).simd_le(span).to_bitmask() as usize;
        for four in sixteen.as_chunks::<4>().0 {
            let order = u8x16::load_array_ref(simd, &narrow::MASKED_FIRST_32[mask % 16]);
            let packed = u32x4::load_array_ref(simd, four).swizzle_dyn(order);
            packed.store_slice(&mut picked[count % BATCH..][..4]);
            count += usize::from(narrow::ONES[mask % 16]);
            mask >>= 4;
        }
    }
    filter(picked, count, rest, low, span)
}

/// For each mask of eight lanes, a byte for each lane: first those in the mask, then the others.
/// For the mask `0b0000_0110` the bytes are 1, 2, 0, 3, 4, 5, 6, 7, from the lowest.
#[cfg(target_arch = "x86_64")]
pub(crate) static MASKED_FIRST: [u64; 256] = {
    let mut table = [0; 256];
    let mut mask = 0usize;
    while mask < 256 {
        // The next place for a lane outside the mask, and for one in it.
        let mut places = [mask.count_ones(), 0];
        let mut lane = 0;
        while lane < 8 {
            let side = mask >> lane & 1;
            table[mask] |= (lane as u64) << (8 * places[side]);
            places[side] += 1;
            lane += 1;
        }
        mask += 1;
    }
    table
};

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn filter_avx2(_avx2: Avx2, picked: &mut Picked, rows: &[u32], low: u8, span: u8) -> usize {
        let (vectors, rest) = rows.as_chunks::<8>();
        let mut count = 0;
        for &entries in vectors {
            let entries: __m256i = bytemuck::cast(entries);
            let above = _mm256_sub_epi8(entries, _mm256_set1_epi8(low as i8));
            let inside =
                _mm256_cmpeq_epi8(_mm256_min_epu8(above, _mm256_set1_epi8(span as i8)), above);
            let mask =
                _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_slli_epi32::<24>(inside))) as u8;
            let order =
                _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(MASKED_FIRST[usize::from(mask)] as i64));
            let packed: [u32; 8] = bytemuck::cast(_mm256_permutevar8x32_epi32(entries, order));
            picked[count..count + 8].copy_from_slice(&packed);
            count += mask.count_ones() as usize;
        }
        filter(picked, count, rest, low, span)
    }
);

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn filter_avx512(
        _avx512: Avx512,
        picked: &mut Picked,
        rows: &[u32],
        low: u8,
        span: u8,
    ) -> usize {
        let byte_mask = _mm512_set1_epi32(255);
        let mut count = 0;
        for chunk in rows.chunks(16) {
            let present = ((1u32 << chunk.len()) - 1) as u16;
            // SAFETY: the mask covers just the lanes that `chunk` has.
            let entries = unsafe { _mm512_maskz_loadu_epi32(present, chunk.as_ptr().cast()) };
            let above = _mm512_and_si512(
                _mm512_sub_epi32(entries, _mm512_set1_epi32(low.into())),
                byte_mask,
            );
            let mask = _mm512_mask_cmple_epu32_mask(present, above, _mm512_set1_epi32(span.into()));
            let packed: [u32; 16] = bytemuck::cast(_mm512_maskz_compress_epi32(mask, entries));
            picked[count..count + 16].copy_from_slice(&packed);
            count += mask.count_ones() as usize;
        }
        count
    }
);
