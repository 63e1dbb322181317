//! Settles the order of valleys whose first bytes tie.
//!
//! Tied valleys sort like the valleys that follow them. The text is swept from its end to its start,
//! so when the sweep comes to a valley, those after it stand alone already, and one sort of its group
//! sets it apart too. A long repeat thus costs one small sort for each valley, where prefix doubling
//! would come back to it once for each doubling.
//!
//! The work is counted. If it passes a fixed multiple of the number of valleys, the suffix-array crate
//! finishes the job, so the time stays linear.

use super::groups::{DEPTH_SHIFT, Groups, LAST, TIED};
use super::induce_kernel::prefetch;
use super::{rotation, suffix_array, wrap};
use bytemuck::cast_slice_mut;
use fearless_simd::dispatch;

/// How many times the average valley may be sorted before the sweep has got anywhere.
const SORTS_UP_FRONT: usize = 2;

/// How many more sorts each valley earns when the sweep first passes it.
const SORTS_EARNED: usize = 5;

/// A group this large looks up how far it may skip ahead.
const SKIPPING_SIZE: usize = 9;

/// Leaves every valley alone in its group, or else returns false with the groups still valid.
pub(super) fn settle(groups: &mut Groups) -> bool {
    dispatch!(groups.level, _ => sweep(groups))
}

#[inline(always)]
fn sweep(groups: &mut Groups) -> bool {
    let count = groups.items.len();
    let (mut budget, mut earnings) = (count * SORTS_UP_FRONT, 64 * SORTS_EARNED);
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
                let rank = groups.ranks[base + bit];
                if rank & TIED != 0 {
                    let size = refine(groups, rank as usize >> 1);
                    let Some(left) = budget.checked_sub(size) else { return false };
                    budget = left;
                    settled &= groups.ranks[base + bit] & TIED == 0;
                }
            }
        }
        if settled {
            return true;
        }
        earnings = 0;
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

/// Sorts and splits the group at `start`, and gives its size.
///
/// Members that stay tied are as deep again as the group that follows them. Noting that for the part
/// in the middle makes a periodic stretch come apart in doubling steps.
#[inline(always)]
fn refine(groups: &mut Groups, start: usize) -> usize {
    let depth = groups.depth(start);
    let size = groups.refine(start);
    if size < SKIPPING_SIZE {
        return size;
    }
    let middle = (groups.items[start + size / 2] & groups.index_mask()) as usize;
    let rank = groups.ranks[middle];
    if rank & TIED != 0 {
        let follower = groups.ranks[wrap(middle + depth, groups.items.len())] as usize >> 1;
        // A follower within this very group has been split since the keys were read.
        let within = (start..start + size).contains(&follower);
        let skip = if within { depth } else { groups.depth(follower) };
        let extra = (depth + skip).saturating_sub(groups.deeper(depth));
        groups.items[rank as usize >> 1] += (extra as u64) << DEPTH_SHIFT;
    }
    size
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
