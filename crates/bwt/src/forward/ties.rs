//! Settles the order of valleys whose first bytes tie.
//!
//! Tied valleys sort like the valleys that follow them. The text is swept from its end to its start,
//! so when the sweep comes to a valley, those after it stand alone already, and one sort of its group
//! sets it apart too. A long repeat thus costs one small sort for each valley, where prefix doubling
//! would come back to it once for each doubling.
//!
//! The work is counted. If it passes a small multiple of the number of valleys, the suffix-array crate
//! finishes the job, so the time stays linear.

use super::groups::{Groups, LAST, TIED};
use super::{rotation, suffix_array, wrap};
use alfalfa_cpu::prefetch;
use bytemuck::cast_slice_mut;
use fearless_simd::dispatch;
use std::ops::Range;

/// How many times the average valley may be sorted before the sweep has got anywhere. Larger
/// blocks hold more copies of everything, so each doubling beyond [`USUAL_INDEX_BITS`] adds one.
const SORTS_UP_FRONT: usize = 3;
const USUAL_INDEX_BITS: u32 = 19;

/// Groups this large on average mean periodic text, on which the sweep would be wasted.
const HOPELESS_SIZE: usize = 512;

/// How many more sorts each valley earns when the sweep first passes it.
const SORTS_EARNED: usize = 5;

/// Even a lap that sorts little reads every rank. This many cost as much as sorting them all.
const LAPS_A_SORT: usize = 8;

/// A group this large looks up how far it may skip ahead.
const SKIPPING_SIZE: usize = 9;

/// Leaves every valley alone in its group, unless that takes a crate which is switched off.
pub(super) fn settle(groups: &mut Groups) -> Option<()> {
    let mut lasts = groups.items.iter().filter(|&item| item & LAST != 0);
    let hopeful = lasts.nth(groups.items.len() / HOPELESS_SIZE).is_some();
    if hopeful && settle_by_sweep(groups) { Some(()) } else { settle_by_suffix_array(groups) }
}

/// Returns false, with the groups still valid, if the budget runs out.
pub(super) fn settle_by_sweep(groups: &mut Groups) -> bool {
    dispatch!(groups.level, _ => sweep(groups))
}

#[inline(always)]
fn sweep(groups: &mut Groups) -> bool {
    let count = groups.items.len();
    let doublings = groups.index_bits.saturating_sub(USUAL_INDEX_BITS) as usize;
    let (mut budget, mut earnings) = (count * (SORTS_UP_FRONT + doublings), 64 * SORTS_EARNED);
    // The last valley is followed by the first, so it may take another lap.
    loop {
        let mut settled = true;
        for base in (0..count).step_by(64).rev() {
            let mut tied = tied_among(groups, base);
            prefetch_ahead(groups, base);
            budget += earnings;
            while tied != 0 {
                let bit = tied.ilog2() as usize;
                tied ^= 1 << bit;
                if groups.ranks[base + bit] & TIED != 0 {
                    let sorted = refine(groups, base + bit, budget);
                    let Some(left) = budget.checked_sub(sorted) else { return false };
                    budget = left;
                    settled &= groups.ranks[base + bit] & TIED == 0;
                }
            }
        }
        if settled {
            return true;
        }
        let Some(left) = budget.checked_sub(count / LAPS_A_SORT + 1) else { return false };
        (budget, earnings) = (left, 0);
    }
}

/// A bit for each tied valley among the 64 from `base` on.
#[inline(always)]
fn tied_among(groups: &Groups, base: usize) -> u64 {
    let ranks = groups.ranks[base..groups.items.len().min(base + 64)].iter().enumerate();
    ranks.fold(0, |bits, (bit, rank)| bits | u64::from(rank & TIED) << bit)
}

/// Fetches the groups that the sweep will come to two strides after `base`.
#[inline(always)]
fn prefetch_ahead(groups: &Groups, base: usize) {
    let Some(base) = base.checked_sub(128) else { return };
    let mut tied = tied_among(groups, base);
    while tied != 0 {
        let start = groups.ranks[base + tied.trailing_zeros() as usize] as usize >> 1;
        prefetch(groups.items, start);
        prefetch(groups.items, start + 7);
        tied &= tied - 1;
    }
}

/// Sorts and splits the group of the valley `index`, and gives the number of items sorted.
///
/// In periodic text a sort sheds only that valley, and its earlier copies stay tied beside it. So the
/// parts on either side skip ahead. Once one is so deep that its members must overlap, it is pursued
/// to the end, and then the rest of the period falls in a single pass.
#[inline(always)]
fn refine(groups: &mut Groups, index: usize, budget: usize) -> usize {
    let start = groups.ranks[index] as usize >> 1;
    let depth = groups.depth(start);
    let size = groups.refine(start);
    if size < SKIPPING_SIZE {
        return size;
    }
    let (row, rows) = (groups.ranks[index] as usize >> 1, start..start + size);
    let beside = [row.wrapping_sub(1), row + 1].map(|row| {
        if rows.contains(&row) { skip_ahead(groups, rows.clone(), depth, row) } else { None }
    });
    let mut part = beside.into_iter().flatten().max_by_key(|&start| groups.depth(start));
    let mut sorted = size;
    while let Some(start) = part
        && groups.depth(start).saturating_mul(size) >= groups.items.len()
        && sorted <= budget
    {
        let depth = groups.depth(start);
        let size = groups.refine(start);
        sorted += size;
        part = skip_ahead(groups, start..start + size, depth, start + size / 2);
    }
    sorted
}

/// `rows` were a group `depth` deep and have just been split. If the part at `row` is tied, it is as
/// deep again as the group that follows it: this notes that, and gives the part's start.
#[inline(always)]
fn skip_ahead(groups: &mut Groups, rows: Range<usize>, depth: usize, row: usize) -> Option<usize> {
    let member = (groups.items[row] & groups.index_mask()) as usize;
    let rank = groups.ranks[member];
    if rank & TIED == 0 {
        return None;
    }
    let follower = groups.ranks[wrap(member + depth, groups.items.len())] as usize >> 1;
    // A follower among these very rows has been split since the keys were read.
    let skip = if rows.contains(&follower) { depth } else { groups.depth(follower) };
    let start = rank as usize >> 1;
    groups.deepen(start, depth + skip);
    Some(start)
}

/// Gives every valley its final rank by suffix sorting the string of the groups' names.
pub(super) fn settle_by_suffix_array(groups: &mut Groups) -> Option<()> {
    let count = groups.items.len();
    let mut alphabet = 0;
    for item in &mut *groups.items {
        alphabet += u64::from(std::mem::replace(item, alphabet) & LAST != 0);
    }
    let names = &mut groups.ranks[..count];
    for name in &mut *names {
        *name = groups.items[*name as usize >> 1] as u32;
    }

    let start = rotation::least(names);
    names.rotate_left(start);
    let room = cast_slice_mut(groups.items);
    let suffixes = suffix_array::sort_names(cast_slice_mut(names), alphabet as i32, room)?;
    for (row, &suffix) in (0..).zip(suffixes) {
        names[wrap(suffix as usize + start, count)] = row << 1;
    }
    Some(())
}
