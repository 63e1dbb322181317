//! The valleys in a partial order: a row of groups, each of valleys not yet told apart.
//!
//! An *item* is a sort key above a valley's index, so sorting plain integers sorts valleys. Between
//! sorts, the key gives way to the group's *depth* and a mark on its last item. All members of a
//! group begin with the same `depth` stretches of text from one valley to the next.
//!
//! Whether neighbours tie is unpredictable, so nothing here branches on it.

#[cfg(target_arch = "x86_64")]
use super::groups_kernel;
use super::sort_kernel::{self, ITEM_BITS};
use super::wrap;
use fearless_simd::Level;
use std::hint::select_unpredictable;
use std::ops::Range;

/// The low bit of a rank, set while the valley shares its group.
pub(super) const TIED: u32 = 1;

/// Set on a sorted item to keep it out of the group of the item before, whatever their keys.
pub(super) const APART: u64 = 1 << 63;

/// Set between sorts on the last item of each group.
pub(super) const LAST: u64 = 1 << 31;

/// Where the depth starts in an item, between sorts.
pub(super) const DEPTH_SHIFT: u32 = 32;

pub(super) struct Groups<'a> {
    pub(super) level: Level,
    /// One item for each valley, group after group.
    pub(super) items: &'a mut [u64],
    /// By valley index, the row where its group starts, above [`TIED`]. One spare place follows.
    pub(super) ranks: &'a mut [u32],
    /// How many low bits of an item are the index.
    pub(super) index_bits: u32,
}

impl<'a> Groups<'a> {
    /// Lays out `count` valleys in `arena`, items first, if they fit.
    pub(super) fn new(level: Level, arena: &'a mut [u64], count: usize) -> Option<Self> {
        let (items, rest) = arena.split_at_mut_checked(count)?;
        let ranks = bytemuck::cast_slice_mut(rest).get_mut(..=count)?;
        Some(Self { level, items, ranks, index_bits: count.ilog2() + 1 })
    }

    pub(super) fn key_bits(&self) -> u32 {
        ITEM_BITS - self.index_bits
    }

    pub(super) fn index_mask(&self) -> u64 {
        (1 << self.index_bits) - 1
    }

    /// Among millions of valleys two ranks do not fit a key, and the second loses this many bits.
    pub(super) fn lost_bits(&self) -> u32 {
        (2 * self.index_bits).saturating_sub(self.key_bits())
    }

    pub(super) fn depth(&self, row: usize) -> usize {
        (self.items[row] >> DEPTH_SHIFT) as usize
    }

    /// Notes that the group at `start` is at least `depth` deep.
    pub(super) fn deepen(&mut self, start: usize, depth: usize) {
        self.items[start] += (depth.saturating_sub(self.depth(start)) as u64) << DEPTH_SHIFT;
    }

    /// The least depth of the parts into which a sort on two ranks splits a group.
    pub(super) fn deeper(&self, depth: usize) -> usize {
        depth + if self.lost_bits() == 0 { 2 } else { 1 }
    }

    /// Whether two neighbouring sorted items belong to one group.
    #[inline(always)]
    pub(super) fn ties(&self, item: u64, next: u64) -> bool {
        item & !APART ^ next <= self.index_mask()
    }

    /// The first of the sorted `rows` that ties with the next and lacks the bit `flag`.
    #[inline(always)]
    pub(super) fn first_tie_without(&self, rows: Range<usize>, flag: u64) -> Option<usize> {
        let items = &self.items[rows.clone()];
        let found = match self.level {
            #[cfg(target_arch = "x86_64")]
            Level::Avx512(avx512) => {
                groups_kernel::first_tie_without(avx512, items, self.index_mask(), flag)
            }
            _ => items
                .windows(2)
                .position(|pair| self.ties(pair[0], pair[1]) & (pair[0] & flag == 0)),
        };
        found.map(|offset| rows.start + offset)
    }

    /// Makes a group, `depth` deep, of each run of equal keys among the sorted `rows`.
    #[inline(always)]
    pub(super) fn split(&mut self, rows: Range<usize>, depth: usize) {
        #[cfg(target_arch = "x86_64")]
        if let Level::Avx512(avx512) = self.level {
            return groups_kernel::split(avx512, self, rows, depth);
        }
        let (mask, ranks) = (self.index_mask(), &mut *self.ranks);
        let depth = (depth as u64) << DEPTH_SHIFT;
        let Some((last, others)) = self.items[rows.clone()].split_last_mut() else { return };
        // The rank of the next item, were it the last of its group.
        let mut rank = (rows.start as u32) << 1;
        let mut next_row = rank;
        let mut place = |item: &mut u64, ties: bool| {
            let index = *item & mask;
            rank |= u32::from(ties);
            ranks[index as usize] = rank;
            *item = depth | (u64::from(!ties) * LAST) | index;
            next_row += 2;
            rank = select_unpredictable(ties, rank, next_row);
        };
        for row in 1..others.len() {
            let ties = others[row - 1] & !APART ^ others[row] <= mask;
            place(&mut others[row - 1], ties);
        }
        if let Some(item) = others.last_mut() {
            place(item, *item & !APART ^ *last <= mask);
        }
        place(last, false);
    }

    /// Sorts and splits the group at `start` by the first two ranks in which its members may differ.
    /// Gives the number of members.
    #[inline(always)]
    pub(super) fn refine(&mut self, start: usize) -> usize {
        let (count, depth) = (self.items.len(), self.depth(start));
        self.ranks[count] = self.ranks[0];
        if self.items[start + 1] & LAST != 0 {
            self.refine_pair(start, depth);
            return 2;
        }
        let size = match self.level {
            #[cfg(target_arch = "x86_64")]
            Level::Avx512(avx512) => {
                if let Some(size) = groups_kernel::refine_small(avx512, self, start, depth) {
                    return size;
                }
                groups_kernel::key_by_ranks(avx512, self, start, depth)
            }
            _ => self.key_by_ranks(start, depth),
        };
        sort_kernel::sort(self.level, &mut self.items[start..start + size], self.index_bits);
        self.split(start..start + size, self.deeper(depth));
        size
    }

    /// Half of all groups are pairs, and in a repeat each waits for the last, so the steps are few.
    #[inline(always)]
    fn refine_pair(&mut self, start: usize, depth: usize) {
        let (count, mask, ranks) = (self.items.len(), self.index_mask(), &mut *self.ranks);
        let pair = &mut self.items[start..start + 2];
        let (one, other) = ((pair[0] & mask) as usize, (pair[1] & mask) as usize);
        let key = |index: usize| {
            let next = wrap(index + depth, count);
            u64::from(ranks[next]) << 32 | u64::from(ranks[next + 1])
        };
        let (one_key, other_key) = (key(one), key(other));
        if one_key == other_key {
            pair[0] += 2 << DEPTH_SHIFT;
            return;
        }
        ranks[one] = (start as u32 + u32::from(one_key > other_key)) << 1;
        ranks[other] = (start as u32 + u32::from(one_key < other_key)) << 1;
        // A valley that stands alone is known by its rank, so the order of the items is left as it is.
        pair[0] |= LAST;
    }

    #[inline(always)]
    fn key_by_ranks(&mut self, start: usize, depth: usize) -> usize {
        let (count, mask, ranks) = (self.items.len(), self.index_mask(), &*self.ranks);
        let (index_bits, lost_bits) = (self.index_bits, self.lost_bits());
        let mut size = 0;
        for item in &mut self.items[start..] {
            let (index, last) = (*item & mask, *item & LAST != 0);
            let next = wrap(index as usize + depth, count);
            let (first, second) = (u64::from(ranks[next] >> 1), u64::from(ranks[next + 1] >> 1));
            *item = (first << (index_bits - lost_bits) | second >> lost_bits) << index_bits | index;
            size += 1;
            if last {
                break;
            }
        }
        size
    }
}
