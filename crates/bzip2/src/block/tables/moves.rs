//! Changes to a plan that moving one group at a time would never find.

use super::estimate::{FRACTION_BITS, table_size};
use super::plan::Plan;
use crate::format::{GROUP, MAX_TABLES, MIN_TABLES};

/// What sets the groups of a new table apart from those that stay behind.
#[derive(Clone, Copy, Debug)]
pub(super) enum Feature {
    /// Their symbols are large, up to this cap.
    Size(u16),
    /// They come late in the block.
    Position,
    /// Their ranks often repeat the one before, as in records of fixed size.
    Repeats,
    /// They often have this symbol.
    Count(u16),
}

impl Feature {
    fn of(self, index: usize, group: &[u16]) -> usize {
        match self {
            Self::Size(cap) => group.iter().map(|&symbol| symbol.min(cap)).sum::<u16>().into(),
            Self::Count(wanted) => group.iter().filter(|&&symbol| symbol == wanted).count(),
            Self::Position => index,
            Self::Repeats => {
                group.windows(2).filter(|pair| pair[0] == pair[1] && pair[0] > 1).count()
            }
        }
    }
}

/// Shares the groups out evenly, by how large their symbols are.
pub(super) fn seed(plan: &mut Plan, symbols: &[u16], table_count: usize, selectors: &mut Vec<u8>) {
    selectors.clear();
    // Fifty symbols of at most 20 make at most 1000, so a quarter of that fits a byte.
    selectors.extend(symbols.chunks(GROUP).map(|group| (Feature::Size(20).of(0, group) / 4) as u8));
    let mut groups_of_size = [0; 256];
    selectors.iter().for_each(|&size| groups_of_size[usize::from(size)] += 1);
    let mut smaller = 0;
    let table_of_size = groups_of_size.map(|groups: u32| {
        smaller += groups;
        (smaller - groups) * table_count as u32 / selectors.len() as u32
    });
    selectors.iter_mut().for_each(|size| *size = table_of_size[usize::from(*size)] as u8);
    plan.table_count = table_count;
    plan.assign(symbols, selectors);
}

/// Gives a new table to those groups of `table` that have more of a feature than its average.
pub(super) fn split(
    plan: &mut Plan,
    symbols: &[u16],
    table: usize,
    by: Feature,
    selectors: &mut Vec<u8>,
) {
    let members = || {
        let groups = symbols.chunks(GROUP).zip(&plan.selectors).enumerate();
        let own = groups.filter(|(_, (_, selector))| usize::from(**selector) == table);
        own.map(|(index, (group, _))| (index, by.of(index, group)))
    };
    let (count, sum) = members().fold((0, 0), |(count, sum), (_, value)| (count + 1, sum + value));
    selectors.clone_from(&plan.selectors);
    for (index, _) in members().filter(|&(_, value)| value * count > sum) {
        selectors[index] = plan.table_count as u8;
    }
    plan.table_count += 1;
    plan.reassign(symbols, selectors);
}

/// The two tables that are most alike, and about how many bits merging them would add.
pub(super) fn cheapest_merge(plan: &Plan) -> (i64, [usize; 2]) {
    let mut changes = [[0; MAX_TABLES]; MAX_TABLES];
    for pair in plan.selectors.windows(2) {
        changes[usize::from(pair[0])][usize::from(pair[1])] += 1;
    }
    let mut sizes = [0; MAX_TABLES];
    let mut cheapest = (i64::MAX, [0, 1]);
    for late in 0..plan.table_count {
        sizes[late] = table_size(plan.counts(late).iter().copied());
        for early in 0..late {
            let both = plan.counts(early).iter().zip(plan.counts(late)).map(|(a, b)| a + b);
            let added = (table_size(both) - sizes[early] - sizes[late]) >> FRACTION_BITS;
            let saved = changes[early][late] + changes[late][early];
            cheapest = cheapest.min((added - saved, [early, late]));
        }
    }
    cheapest
}

/// Drops the tables that do not repay their lengths and selectors.
pub(super) fn merge_while_it_pays(plan: &mut Plan) {
    while let (..=0, pair) = cheapest_merge(plan) {
        plan.merge(pair);
    }
    // The format wants a second table even where one is best. Unused, it is flat and so is short.
    plan.table_count = plan.table_count.max(MIN_TABLES);
}

/// The table whose groups take the most bits.
pub(super) fn dearest_table(plan: &Plan) -> usize {
    let size = |&table: &usize| table_size(plan.counts(table).iter().copied());
    (0..plan.table_count).max_by_key(size).unwrap_or(0)
}
