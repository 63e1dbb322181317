//! Sorts the valleys by their first bytes.
//!
//! One counting pass deals them into buckets by the first byte or two, and each bucket is sorted on a
//! key of the next five bytes or so. The text is read in order, and a bucket fits the cache.
//!
//! Afterwards, valleys that tie agree all the way to their next valleys, so those decide between
//! them. A key's lowest bit says whether the bytes so far *reach* the next valley; ties that fall
//! short are sorted again on later bytes, which reads each byte of the text at most once more.
//! The bit sorts correctly too: where equal bytes disagree on it, they end in a run that rises in
//! the rotation that reaches a valley and falls in the other.

use super::groups::{APART, Groups};
use super::valleys::Valleys;
use super::{OVERHANG, sort_kernel, wrap};
use alfalfa_cpu::prefetch;
use fearless_simd::dispatch;
use std::ops::Range;

/// From this length on, a table of all pairs of bytes is worth clearing.
const PAIR_BUCKETS_FROM: usize = 1 << 16;

/// What one eight-byte read has left after the bucket's two bytes.
const MOST_TEXT_BITS: u32 = 48;

const REACHES: u64 = 1;

/// Fills `groups`, and gives the number of valleys that start with each byte.
pub(super) fn sort(
    text: &[u8],
    valleys: &Valleys,
    buckets: &mut Vec<u32>,
    groups: &mut Groups,
) -> [u32; 256] {
    let bits = MOST_TEXT_BITS.min(groups.key_bits() - 1);
    let keys = Keys { text, valleys, bits, index_bits: groups.index_bits };
    dispatch!(groups.level, _ => if text.len() < PAIR_BUCKETS_FROM {
        sort_in_buckets::<1>(keys, buckets, groups)
    } else {
        sort_in_buckets::<2>(keys, buckets, groups)
    })
}

#[derive(Clone, Copy)]
struct Keys<'a> {
    text: &'a [u8],
    valleys: &'a Valleys,
    /// How many bits of the text a key holds.
    bits: u32,
    index_bits: u32,
}

impl Keys<'_> {
    fn whole_bytes(self) -> usize {
        self.bits as usize / 8
    }

    #[inline(always)]
    fn word(self, position: usize) -> u64 {
        u64::from_be_bytes(self.text[position..position + 8].try_into().expect("eight bytes"))
    }

    #[inline(always)]
    fn item(self, word: u64, reaches: bool, index: usize) -> u64 {
        (word >> (64 - self.bits) << 1 | u64::from(reaches)) << self.index_bits | index as u64
    }
}

#[inline(always)]
fn sort_in_buckets<const BYTES: usize>(
    keys: Keys,
    buckets: &mut Vec<u32>,
    groups: &mut Groups,
) -> [u32; 256] {
    let bucket_of = |word: u64| (word >> (64 - 8 * BYTES)) as usize;
    buckets.clear();
    buckets.resize(1 << (8 * BYTES), 0);
    let buckets = &mut buckets[..1 << (8 * BYTES)];

    // Until a valley has a rank, its place holds its position.
    let positions = &mut *groups.ranks;
    keys.valleys.for_each(|index, position| {
        positions[index] = position as u32;
        buckets[bucket_of(keys.word(position))] += 1;
    });
    positions[groups.items.len()] = positions[0] + (keys.text.len() - OVERHANG) as u32;

    let mut counts = [0; 256];
    let mut total = 0;
    for (count, buckets) in counts.iter_mut().zip(buckets.chunks_exact_mut(1 << (8 * BYTES - 8))) {
        let before = total;
        for bucket in buckets {
            total += std::mem::replace(bucket, total);
        }
        *count = total - before;
    }

    let known = BYTES + keys.whole_bytes();
    for (index, pair) in positions.windows(2).enumerate() {
        let word = keys.word(pair[0] as usize);
        let row = &mut buckets[bucket_of(word)];
        let reaches = pair[1] - pair[0] < known as u32;
        groups.items[*row as usize] = keys.item(word << (8 * BYTES), reaches, index);
        prefetch(groups.items, *row as usize + 8);
        *row += 1;
    }

    // Most buckets are small, so those of one first byte are ranked together.
    let (mut starts, mut previous) = ([0; 257], 0);
    for ends in buckets.as_chunks::<256>().0 {
        let mut filled = 0;
        for &end in ends {
            starts[filled + 1] = end as usize;
            filled += usize::from(end > previous);
            previous = end;
        }
        for bucket in starts[..=filled].windows(2) {
            sort_kernel::sort(
                groups.level,
                &mut groups.items[bucket[0]..bucket[1]],
                keys.index_bits,
            );
        }
        for &start in &starts[..filled] {
            groups.items[start] |= APART;
        }
        rank(keys, groups, starts[0]..starts[filled], known);
        starts[0] = starts[filled];
    }
    counts
}

/// Makes groups of the items of `rows`, which are sorted on their first `known` bytes.
#[inline(always)]
fn rank(keys: Keys, groups: &mut Groups, mut rows: Range<usize>, known: usize) {
    while let Some(start) = groups.first_tie_without(rows.clone(), REACHES << keys.index_bits) {
        let others = groups.items[start + 1..rows.end].iter();
        let end =
            start + 1 + others.take_while(|&&item| groups.ties(groups.items[start], item)).count();
        groups.split(rows.start..start, 1);
        sort_deeper(&keys, groups, start..end, known);
        rows.start = end;
    }
    groups.split(rows, 1);
}

/// Sorts `rows`, which agree on `known` bytes that fall short of their next valleys.
///
/// Each level of recursion sheds a stretch of text longer than the last did, so there are fewer
/// levels than the square root of the length.
#[inline(never)]
fn sort_deeper(keys: &Keys, groups: &mut Groups, rows: Range<usize>, known: usize) {
    dispatch!(groups.level, _ => sort_on_later_bytes(*keys, groups, rows, known));
}

#[inline(always)]
fn sort_on_later_bytes(keys: Keys, groups: &mut Groups, rows: Range<usize>, mut known: usize) {
    let mask = groups.index_mask();
    let len = keys.text.len() - OVERHANG;
    let items = &mut groups.items[rows.clone()];
    loop {
        let (mut in_any, mut in_all) = (0, u64::MAX);
        for item in &mut *items {
            let index = (*item & mask) as usize;
            let position = wrap(groups.ranks[index] as usize + known, len);
            let reaches = keys.valleys.any_within(position, keys.whole_bytes());
            *item = keys.item(keys.word(position), reaches, index);
            (in_any, in_all) = (in_any | *item, in_all & *item);
        }
        known += keys.whole_bytes();
        if in_any ^ in_all > mask || in_any >> keys.index_bits & REACHES != 0 {
            break;
        }
    }
    sort_kernel::sort(groups.level, items, keys.index_bits);
    rank(keys, groups, rows, known);
}
