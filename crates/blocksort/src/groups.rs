//! The LMS positions in a partial order: a list of groups, each of positions not yet told apart.
//!
//! The invariant, which [`Groups::is_consistent`] checks: groups lie in sorted order, and every member of
//! a group of two or more has that group's first row as its rank. A position that stands alone is known
//! by its rank, and its item no longer matters.
//!
//! The loops here are the portable twins of those in `groups_kernel`. Whether neighbours tie is
//! unpredictable, so none branches on it.

use std::hint::select_unpredictable;
use std::ops::Range;

use fearless_simd::Level;

use crate::circle::{sums_to_permutation, wrap};
use crate::packed::{ITEM_BITS, Keyed, Member, Rank};

pub(crate) struct Groups<'a> {
    pub(crate) level: Level,
    /// By row, a [`Member`], or a [`Keyed`] while its group is being sorted.
    pub(crate) items: &'a mut [u64],
    /// By index, a [`Rank`]. One more slot repeats the first, so that two neighbours can always be read.
    pub(crate) slots: &'a mut [u32],
    /// How many low bits of a [`Keyed`] are the index.
    pub(crate) index_bits: u32,
}

impl<'a> Groups<'a> {
    /// Lays out `count` LMS positions in `arena`, items first, if they fit.
    pub(crate) fn new(level: Level, arena: &'a mut [u64], count: usize) -> Option<Self> {
        let (items, rest) = arena.split_at_mut_checked(count)?;
        let slots = bytemuck::cast_slice_mut(rest).get_mut(..=count)?;
        Some(Self { level, items, slots, index_bits: count.ilog2() + 1 })
    }

    #[inline(always)]
    pub(crate) fn count(&self) -> usize {
        self.items.len()
    }

    #[inline(always)]
    pub(crate) fn member(&self, row: usize) -> Member {
        Member(self.items[row])
    }

    #[inline(always)]
    pub(crate) fn rank(&self, index: usize) -> Rank {
        Rank(self.slots[index])
    }

    pub(crate) fn key_bits(&self) -> u32 {
        ITEM_BITS - self.index_bits
    }

    pub(crate) fn index_mask(&self) -> u64 {
        (1 << self.index_bits) - 1
    }

    /// Among millions of LMS positions two ranks do not fit a key, and the second loses this many bits.
    pub(crate) fn lost_bits(&self) -> u32 {
        (2 * self.index_bits).saturating_sub(self.key_bits())
    }

    /// Notes that the group at `start` is at least `depth` deep.
    pub(crate) fn deepen(&mut self, start: usize, depth: usize) {
        let first = self.member(start);
        self.items[start] = first.deepened(depth.saturating_sub(first.depth())).0;
    }

    /// The least depth of the parts into which a sort on two ranks splits a group.
    pub(crate) fn deeper(&self, depth: usize) -> usize {
        depth + if self.lost_bits() == 0 { 2 } else { 1 }
    }

    /// Makes a group, `depth` deep, of each run of equal keys among the sorted `rows`.
    #[inline(always)]
    pub(crate) fn split_portably(&mut self, rows: Range<usize>, depth: usize) {
        let mask = self.index_mask();
        let slots = &mut *self.slots;
        let Some((last, others)) = self.items[rows.clone()].split_last_mut() else { return };
        // The rank of the next item, were it the last of its group.
        let mut rank = Rank::alone(rows.start);
        let mut next_row = rows.start;
        let mut place = |item: &mut u64, ties_with_next: bool| {
            let index = Keyed(*item).index(mask);
            rank = rank.tied_if(ties_with_next);
            slots[index] = rank.0;
            *item = Member::new(index, depth, !ties_with_next).0;
            next_row += 1;
            rank = select_unpredictable(ties_with_next, rank, Rank::alone(next_row));
        };
        for row in 1..others.len() {
            let ties = Keyed(others[row - 1]).ties_with(Keyed(others[row]), mask);
            place(&mut others[row - 1], ties);
        }
        if let Some(item) = others.last_mut() {
            place(item, Keyed(*item).ties_with(Keyed(*last), mask));
        }
        place(last, false);
    }

    /// Keys the group at `start` by the ranks of the two LMS positions that lie `depth` further on in the
    /// text, which are the first in which its members may differ. Gives the number of members.
    #[inline(always)]
    pub(crate) fn key_by_ranks_portably(&mut self, start: usize, depth: usize) -> usize {
        let count = self.count();
        let index_bits = self.index_bits;
        let lost_bits = self.lost_bits();
        let slots = &*self.slots;
        let mut size = 0;
        for item in &mut self.items[start..] {
            let member = Member(*item);
            let next = wrap(member.index() + depth, count);
            let first = Rank(slots[next]).row() as u64;
            let second = Rank(slots[next + 1]).row() as u64;
            let key = first << (index_bits - lost_bits) | second >> lost_bits;
            *item = Keyed::new(key, member.index(), index_bits).0;
            size += 1;
            if member.is_last() {
                break;
            }
        }
        size
    }

    /// Whether the module's invariant holds.
    pub(crate) fn is_consistent(&self) -> bool {
        let mut start = 0;
        for group in self.items.split_inclusive(|&item| Member(item).is_last()) {
            let is_right = |rank: Rank| match group.len() {
                1 => !rank.is_tied(),
                _ => rank == Rank::alone(start).tied_if(true),
            };
            if !group.iter().all(|&item| is_right(self.rank(Member(item).index()))) {
                return false;
            }
            start += group.len();
        }
        sums_to_permutation(self.items.iter().map(|&item| Member(item).index()), self.count())
    }

    /// Whether every LMS position has a row of its own.
    pub(crate) fn is_settled(&self) -> bool {
        let ranks = (0..self.count()).map(|index| self.rank(index));
        ranks.clone().all(|rank| !rank.is_tied())
            && sums_to_permutation(ranks.map(Rank::row), self.count())
    }
}
