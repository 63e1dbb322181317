//! Settles the order of valleys whose first bytes tie.
//!
//! Tied valleys sort like the valleys that follow them. The text is swept from its end to its start,
//! so when the sweep comes to a valley, those after it stand alone already, and one sort of its group
//! sets it apart too. A long repeat thus costs one small sort for each valley, where prefix doubling
//! would come back to it once for each doubling.
//!
//! The work is counted. If it passes a fixed multiple of the number of valleys, the suffix-array crate
//! finishes the job, so the time stays linear.

use super::groups::{Groups, TIED};
use super::induce_kernel::prefetch;
use super::{rotation, sort_kernel, suffix_array, wrap};
use bytemuck::cast_slice_mut;
use fearless_simd::dispatch;

/// How many times the average valley may be sorted.
const SORTS_A_VALLEY: usize = 6;

/// A group this large looks up how far it may skip ahead.
const SKIPPING_SIZE: usize = 8;

/// Leaves every valley alone in its group, or else returns false with the groups still valid.
pub(super) fn settle(groups: &mut Groups) -> bool {
    dispatch!(groups.level, _ => sweep(groups))
}

#[inline(always)]
fn sweep(groups: &mut Groups) -> bool {
    let count = groups.items.len();
    let mut budget = count * SORTS_A_VALLEY;
    // The last valley is followed by the first, so it may take another lap.
    loop {
        let mut settled = true;
        for base in (0..count).step_by(64).rev() {
            let ranks = &groups.ranks[base..count.min(base + 64)];
            let mut tied = (0..)
                .zip(ranks)
                .fold(0, |bits, (bit, rank): (u64, _)| bits | u64::from(rank & TIED) << bit);
            for &rank in &groups.ranks[base.saturating_sub(64)..base] {
                prefetch(groups.items, ((rank >> 1) * (rank & TIED)) as usize);
            }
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
    }
}

/// Sorts the group at `start` by the first two ranks in which it may differ, and gives its size.
#[inline(always)]
fn refine(groups: &mut Groups, start: usize) -> usize {
    let count = groups.items.len();
    let (size, depth) = groups.size_and_depth(start);
    let (mask, index_bits) = (groups.index_mask(), groups.index_bits);
    // Among millions of valleys, only the top of the second rank fits the key.
    let cut = (2 * index_bits).saturating_sub(groups.key_bits());
    groups.ranks[count] = groups.ranks[0];

    let items = &mut groups.items[start..start + size];
    for item in &mut *items {
        let index = *item & mask;
        let next = &groups.ranks[wrap(index as usize + depth, count)..][..2];
        let key = u64::from(next[0] >> 1) << (index_bits - cut) | u64::from(next[1] >> 1 >> cut);
        *item = key << index_bits | index;
    }
    sort_kernel::sort(groups.level, items, index_bits);

    let deeper = depth + if cut == 0 { 2 } else { 1 };
    if size < SKIPPING_SIZE {
        groups.split(start..start + size, deeper);
        return size;
    }
    // Members that stay tied are as deep again as the group that follows them. Noting that for the
    // middle one's group makes a periodic stretch come apart in doubling steps.
    let middle = (items[size / 2] & mask) as usize;
    let follower = groups.ranks[wrap(middle + depth, count)];
    groups.split(start..start + size, deeper);
    let rank = groups.ranks[middle];
    if rank & TIED != 0 {
        let follower = follower as usize >> 1;
        let skip = if follower == start { depth } else { groups.size_and_depth(follower).1 };
        let second = &mut groups.items[(rank as usize >> 1) + 1];
        *second = (deeper.max(depth + skip) as u64) << 32 | *second & mask;
    }
    size
}

/// Gives every valley its final rank by suffix sorting the string of the groups' names.
pub(super) fn settle_by_suffix_array(groups: &mut Groups) -> Option<()> {
    let count = groups.items.len();
    let (mut row, mut alphabet) = (0, 0);
    while row < count {
        let head = &mut groups.items[row];
        row += (std::mem::replace(head, alphabet) >> 32) as usize;
        alphabet += 1;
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
