//! The valleys in a partial order: a row of groups, each of valleys not yet told apart.
//!
//! An *item* is a sort key above a valley's index, so sorting plain integers sorts valleys. Between
//! sorts, the keys of a tied group's first two items hold its size and its depth.

use super::sort_kernel::ITEM_BITS;
use fearless_simd::Level;

/// The low bit of a rank, set while the valley shares its group.
pub(super) const TIED: u32 = 1;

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

    /// The size of the tied group at `start`, and its depth: all its members begin with the same
    /// that many stretches from one valley to the next.
    #[inline(always)]
    pub(super) fn size_and_depth(&self, start: usize) -> (usize, usize) {
        ((self.items[start] >> 32) as usize, (self.items[start + 1] >> 32) as usize)
    }

    /// Makes a group, `depth` deep, of each run of equal keys among the sorted items of `rows`.
    /// Whether neighbours are equal is unpredictable, so nothing here branches on it.
    #[inline(always)]
    pub(super) fn split(&mut self, rows: std::ops::Range<usize>, depth: usize) {
        use std::hint::select_unpredictable as select;
        let mask = self.index_mask();
        let items = &mut self.items[rows.clone()];
        let (mut head, mut head_index, mut joins_previous) = (0, 0, false);
        for row in 0..items.len() {
            let item = items[row];
            let joins_next = item ^ items.get(row + 1).unwrap_or(&u64::MAX) <= mask;
            let index = item & mask;
            head = select(joins_previous, head, row);
            head_index = select(joins_previous, head_index, index);
            let tied = u32::from(joins_previous | joins_next);
            self.ranks[index as usize] = ((rows.start + head) as u32) << 1 | tied;
            items[row] = (depth as u64) << 32 | index;
            items[head] = ((row - head + 1) as u64) << 32 | head_index;
            joins_previous = joins_next;
        }
    }
}
