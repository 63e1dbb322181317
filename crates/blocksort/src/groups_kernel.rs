//! The AVX-512 twins of the loops in [`groups`](crate::groups), eight items at a time.
//!
//! Most tied groups fit one vector. Those are keyed, sorted and split in registers, with no branch.
//! Indices are clamped before each gather and scatter, so no content of the items can make one stray.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::ops::Range;

use fearless_simd::{Avx512, kernel};

use crate::groups::Groups;
use crate::packed::{ITEM_BITS, Keyed, Member, Rank};
use crate::quicksort::{Lanes, sort_lanes};

#[inline(always)]
fn load(avx512: Avx512, items: &[u64]) -> __m512i {
    bytemuck::cast(avx512.load_padded(items))
}

#[inline(always)]
fn store(avx512: Avx512, vector: __m512i, items: &mut [u64]) {
    avx512.store_clipped(bytemuck::cast(vector), items);
}

#[inline(always)]
fn splat(value: u64) -> __m512i {
    bytemuck::cast([value; 8])
}

#[inline(always)]
fn first_lanes(count: usize) -> u8 {
    ((1u32 << count.min(8)) - 1) as u8
}

kernel!(
    /// The lanes whose item ties with the next. The lane after the last is the first of `after`.
    #[inline(always)]
    fn tying(_avx512: Avx512, items: __m512i, after: __m512i, index_mask: u64) -> u8 {
        let next = _mm512_alignr_epi64::<1>(after, items);
        let difference = _mm512_xor_si512(_mm512_and_si512(items, splat(!Keyed::APART)), next);
        _mm512_testn_epi64_mask(difference, splat(!index_mask))
    }
);

kernel!(
    #[inline(always)]
    pub(crate) fn first_tie_without(
        avx512: Avx512,
        items: &[u64],
        index_mask: u64,
        flag: u64,
    ) -> Option<usize> {
        let mut vector = load(avx512, items);
        let mut row = 0;
        while row < items.len() {
            let after = load(avx512, &items[items.len().min(row + 8)..]);
            let ties = tying(avx512, vector, after, index_mask) & first_lanes(items.len() - row);
            let found = _mm512_mask_testn_epi64_mask(ties, vector, splat(flag));
            if found != 0 {
                return Some(row + found.trailing_zeros() as usize);
            }
            vector = after;
            row += 8;
        }
        None
    }
);

kernel!(
    /// Writes the ranks and items of up to eight sorted `rows`. Those in `ties` tie with the next,
    /// and the first belongs to the group that starts at row `group_start`.
    #[inline(always)]
    fn place(
        avx512: Avx512,
        groups: &mut Groups<'_>,
        rows: Range<usize>,
        indices: __m512i,
        ties: u8,
        group_start: usize,
        depth: usize,
    ) {
        let last_index = groups.slots.len().checked_sub(1).expect("a spare slot");
        // Each lane's group starts at the highest bit of `starts` that is not above the lane. Leading
        // zeros find that bit. A lane with none belongs to the group that began before these rows.
        let starts = !(ties << 1 | u8::from(group_start < rows.start));
        let up_to_lane = _mm256_setr_epi32(1, 3, 7, 15, 31, 63, 127, 255);
        let starts_so_far = _mm256_and_si256(_mm256_set1_epi32(starts.into()), up_to_lane);
        let group_starts = _mm256_mask_sub_epi32(
            _mm256_set1_epi32(group_start as i32),
            _mm256_test_epi32_mask(starts_so_far, starts_so_far),
            _mm256_set1_epi32(rows.start as i32 + 31),
            _mm256_lzcnt_epi32(starts_so_far),
        );
        let ranks = _mm256_slli_epi32::<1>(group_starts);
        let ranks = _mm256_mask_or_epi32(
            ranks,
            ties | !starts,
            ranks,
            _mm256_set1_epi32(Rank::TIED as i32),
        );
        let base = groups.slots.as_mut_ptr().cast();
        let present = first_lanes(rows.len());
        let places = _mm512_min_epu64(indices, splat(last_index as u64));
        // SAFETY: every place is clamped to the last index of `groups.slots`.
        unsafe { _mm512_mask_i64scatter_epi32::<4>(base, present, places, ranks) };

        let items = _mm512_or_si512(indices, splat((depth as u64) << Member::DEPTH_SHIFT));
        store(
            avx512,
            _mm512_mask_or_epi64(items, !ties, items, splat(Member::LAST)),
            &mut groups.items[rows],
        );
    }
);

kernel!(
    #[inline(always)]
    pub(crate) fn split(avx512: Avx512, groups: &mut Groups<'_>, rows: Range<usize>, depth: usize) {
        let mask = groups.index_mask();
        let mut row = rows.start;
        let mut group_start = rows.start;
        let mut vector = load(avx512, &groups.items[rows.clone()]);
        while row < rows.end {
            let end = rows.end.min(row + 8);
            let after = load(avx512, &groups.items[end..rows.end]);
            let ties = tying(avx512, vector, after, mask);
            place(
                avx512,
                groups,
                row..end,
                _mm512_and_si512(vector, splat(mask)),
                ties,
                group_start,
                depth,
            );
            group_start = std::hint::select_unpredictable(
                ties == 255,
                group_start,
                row + 8 - ties.leading_ones() as usize,
            );
            vector = after;
            row = end;
        }
    }
);

kernel!(
    /// Keys the `members` of `items` by the two ranks `depth` LMS positions on. Other lanes sort last.
    #[inline(always)]
    fn keyed(
        _avx512: Avx512,
        groups: &Groups<'_>,
        items: __m512i,
        members: u8,
        depth: usize,
    ) -> __m512i {
        let last_pair = groups.slots.len().checked_sub(2).expect("a rank and a spare slot");
        let indices = _mm512_and_si512(items, splat(groups.index_mask()));
        let next = _mm512_add_epi64(indices, splat(depth as u64));
        let next = _mm512_min_epu64(next, _mm512_sub_epi64(next, splat(last_pair as u64 + 1)));
        let next = _mm512_min_epu64(next, splat(last_pair as u64));
        let base = groups.slots.as_ptr().cast();
        // SAFETY: each lane reads two ranks, from an index clamped to the last pair of `groups.slots`.
        let pairs = unsafe { _mm512_mask_i64gather_epi64::<4>(splat(0), members, next, base) };

        // A pair is two ranks, each a row above its tied bit. The first is in the low half.
        let index_bits = u64::from(groups.index_bits);
        let lost_bits = u64::from(groups.lost_bits());
        let first = _mm512_and_si512(pairs, splat((!Rank::TIED).into()));
        let first = _mm512_sllv_epi64(first, splat(2 * index_bits - lost_bits - 1));
        let second =
            _mm512_sllv_epi64(_mm512_srlv_epi64(pairs, splat(33 + lost_bits)), splat(index_bits));
        _mm512_mask_or_epi64(
            splat(1 << ITEM_BITS),
            members,
            first,
            _mm512_or_si512(second, indices),
        )
    }
);

kernel!(
    /// Refines the group at `start` if it fits one vector, and gives its size.
    #[inline(always)]
    pub(crate) fn refine_small(
        avx512: Avx512,
        groups: &mut Groups<'_>,
        start: usize,
        depth: usize,
    ) -> Option<usize> {
        let items = load(avx512, &groups.items[start..]);
        let lasts = _mm512_test_epi64_mask(items, splat(Member::LAST));
        if lasts == 0 {
            return None;
        }
        let size = lasts.trailing_zeros() as usize + 1;
        let mask = groups.index_mask();
        // `lasts ^ (lasts - 1)` has the lanes up to and including the first last member.
        let items = keyed(avx512, groups, items, lasts ^ (lasts - 1), depth);
        let items = bytemuck::cast(sort_lanes(avx512, bytemuck::cast(items)));
        let ties = tying(avx512, items, splat(Keyed::APART), mask);
        let indices = _mm512_and_si512(items, splat(mask));
        let deeper = groups.deeper(depth);
        place(avx512, groups, start..start + size, indices, ties, start, deeper);
        Some(size)
    }
);

kernel!(
    #[inline(always)]
    pub(crate) fn key_by_ranks(
        avx512: Avx512,
        groups: &mut Groups<'_>,
        start: usize,
        depth: usize,
    ) -> usize {
        let mut row = start;
        loop {
            let items = load(avx512, &groups.items[row..]);
            let lasts = _mm512_test_epi64_mask(items, splat(Member::LAST));
            if lasts != 0 {
                let end = row + lasts.trailing_zeros() as usize + 1;
                let items = keyed(avx512, groups, items, lasts ^ (lasts - 1), depth);
                store(avx512, items, &mut groups.items[row..end]);
                return end - start;
            }
            let items = keyed(avx512, groups, items, 255, depth);
            store(avx512, items, &mut groups.items[row..row + 8]);
            row += 8;
        }
    }
);
