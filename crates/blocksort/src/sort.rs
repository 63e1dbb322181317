//! Chooses the sort for keyed items: vector quicksort where there is one, and otherwise the standard sort.

use fearless_simd::Level;

use crate::paired_lanes::Paired;
use crate::{narrow, quicksort};

/// Sorts `items` by what lies above their low `index_bits`. Equal keys end in any order.
#[inline(always)]
pub(crate) fn by_key(level: Level, items: &mut [u64], index_bits: u32) {
    match items {
        [] | [_] => {}
        [first, second] => {
            let lesser = *first.min(second);
            *second = *first.max(second);
            *first = lesser;
        }
        _ => sort_many(level, items, index_bits),
    }
}

#[inline(never)]
fn sort_many(level: Level, items: &mut [u64], index_bits: u32) {
    match level {
        #[cfg(target_arch = "x86_64")]
        Level::Avx512(lanes) => quicksort::sort(lanes, items, index_bits),
        #[cfg(target_arch = "x86_64")]
        Level::Avx2(lanes) => quicksort::sort(lanes, items, index_bits),
        _ => match narrow::of(level) {
            Some(simd) => quicksort::sort(Paired(simd), items, index_bits),
            None => sort_without_vectors(items, index_bits),
        },
    }
}

#[inline(always)]
fn sort_without_vectors(items: &mut [u64], index_bits: u32) {
    match items.len() {
        ..=4 => sort_by_counting::<4>(items),
        5..=8 => sort_by_counting::<8>(items),
        9..=16 => sort_by_counting::<16>(items),
        _ => items.sort_unstable_by_key(|item| item >> index_bits),
    }
}

/// Items all differ, so the place of each is the number of lesser ones. Counting has no branch to miss.
fn sort_by_counting<const N: usize>(items: &mut [u64]) {
    let padded: [u64; N] = std::array::from_fn(|at| items.get(at).copied().unwrap_or(u64::MAX));
    for &item in &padded[..items.len()] {
        items[padded.iter().filter(|&&other| other < item).count()] = item;
    }
}
