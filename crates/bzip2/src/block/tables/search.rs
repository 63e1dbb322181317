//! The long search for tables, in extreme mode.
//!
//! k-means stops at the nearest local minimum. So the plan is shaken again and again, and a result is
//! kept only if its exact size is smaller.

use super::Tables;
use super::moves::{self, Feature};
use crate::format::{MAX_TABLES, MIN_TABLES};

const SHAKES: usize = 2 * FEATURES.len();
const SETTLE_ROUNDS: usize = 4;
const POLISH_ROUNDS: usize = 3;
/// Only the winner is polished for this long.
const LAST_ROUNDS: usize = 12;
/// Their number has no factor in common with a count of tables, so no shake is tried twice.
const FEATURES: [Feature; 7] = [
    Feature::Position,
    Feature::Size(3),
    Feature::Size(256),
    Feature::Count(0),
    Feature::Repeats,
    Feature::Count(2),
    Feature::Size(8),
];

impl Tables {
    /// Looks for something smaller than what [`Self::choose`] has just found for the same symbols.
    pub(in crate::block) fn improve(&mut self, symbols: &[u16]) {
        let mut least = self.plan.bits();
        let mut attempt = |change: &dyn Fn(&mut Self)| {
            self.fallback.clone_from(&self.plan);
            change(self);
            match self.plan.bits() {
                bits if bits < least => least = bits,
                _ => self.plan.clone_from(&self.fallback),
            }
        };
        attempt(&|tables| tables.polish(symbols, POLISH_ROUNDS));
        for table_count in MIN_TABLES..=MAX_TABLES {
            attempt(&|tables| {
                moves::seed(&mut tables.plan, symbols, table_count, &mut tables.scratch);
                tables.settle(symbols, SETTLE_ROUNDS);
                tables.polish(symbols, POLISH_ROUNDS);
            });
        }
        for trial in 0..SHAKES {
            attempt(&|tables| {
                tables.shake(symbols, trial);
                tables.settle(symbols, SETTLE_ROUNDS);
                tables.polish(symbols, POLISH_ROUNDS);
            });
        }
        attempt(&|tables| tables.polish(symbols, LAST_ROUNDS));
    }

    /// Splits a table, after merging two if there is no room.
    fn shake(&mut self, symbols: &[u16], trial: usize) {
        if self.plan.table_count == MAX_TABLES {
            let (_, pair) = moves::cheapest_merge(&self.plan);
            self.plan.merge(pair);
        }
        let table = trial % self.plan.table_count;
        let feature = FEATURES[trial % FEATURES.len()];
        moves::split(&mut self.plan, symbols, table, feature, &mut self.scratch);
    }

    /// Rounds of k-means with real codes and real selector prices.
    fn polish(&mut self, symbols: &[u16], rounds: usize) {
        moves::merge_while_it_pays(&mut self.plan);
        self.plan.build_lengths(&mut self.builder);
        for _ in 0..rounds {
            self.router.price_by_lengths(&self.plan);
            let selectors = self.router.route_closely(symbols, self.plan.table_count);
            if self.plan.reassign(symbols, selectors) == 0 {
                break;
            }
            self.plan.build_lengths(&mut self.builder);
        }
    }
}
