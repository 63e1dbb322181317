//! Choosing a block's code tables, and one of them for each group of 50 symbols.
//!
//! This is k-means: build each table from its groups, move each group to its cheapest table, repeat.
//! A symbol's lengths in all the tables are packed into one word, so one addition prices it under all
//! of them, and only groups that move are counted again.

use alfalfa_huffman::LengthBuilder;

use crate::format::{GROUP, LONGEST_CODE_WRITTEN, MAX_SYMBOLS, MAX_TABLES, MIN_TABLES};

const ROUNDS: usize = 4;
/// Enough for a group's price: 50 symbols of 17 bits.
const PRICE_BITS: usize = 10;
/// About how many more bits a selector takes when it differs from the one before.
const SWITCH_PRICE: u64 = 2;
/// A power of two, so that a masked symbol needs no bounds check.
const SLOTS: usize = MAX_SYMBOLS.next_power_of_two();

#[derive(Debug)]
pub(super) struct Tables {
    table_count: usize,
    alphabet_len: usize,
    selectors: Vec<u8>,
    lengths: [[u8; MAX_SYMBOLS]; MAX_TABLES],
    counts: [[u32; SLOTS]; MAX_TABLES],
    builder: LengthBuilder,
}

impl Default for Tables {
    fn default() -> Self {
        let (selectors, builder) = Default::default();
        let (lengths, counts) = ([[0; _]; _], [[0; _]; _]);
        Self { table_count: 0, alphabet_len: 0, selectors, lengths, counts, builder }
    }
}

impl Tables {
    pub(super) fn selectors(&self) -> &[u8] {
        &self.selectors
    }

    pub(super) fn lengths(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.lengths[..self.table_count].iter().map(|lengths| &lengths[..self.alphabet_len])
    }

    pub(super) fn choose(&mut self, symbols: &[u16], alphabet_len: usize) {
        self.alphabet_len = alphabet_len;
        // A table takes a few bits for each symbol of the alphabet, which its groups must repay.
        self.table_count = (symbols.len() / (10 * alphabet_len)).max(1).ilog2() as usize;
        self.table_count = (self.table_count + 1).clamp(MIN_TABLES, MAX_TABLES);
        self.seed(symbols);
        for _ in 0..ROUNDS {
            self.build_lengths();
            self.move_groups(symbols);
        }
        self.build_lengths();
    }

    /// Shares the groups out evenly, by how large their symbols are.
    fn seed(&mut self, symbols: &[u16]) {
        self.selectors.clear();
        let mut groups_of_size = [0; 256];
        for group in symbols.chunks(GROUP) {
            let size = group.iter().map(|&symbol| symbol.min(20)).sum::<u16>() / 4;
            groups_of_size[usize::from(size)] += 1;
            self.selectors.push(size as u8);
        }
        let mut smaller = 0;
        let table_of_size = groups_of_size.map(|groups: usize| {
            smaller += groups;
            (smaller - groups) * self.table_count / self.selectors.len()
        });
        self.counts = [[0; _]; _];
        for (group, selector) in symbols.chunks(GROUP).zip(&mut self.selectors) {
            *selector = table_of_size[usize::from(*selector)] as u8;
            let counts = &mut self.counts[usize::from(*selector)];
            group.iter().for_each(|&symbol| counts[usize::from(symbol) % SLOTS] += 1);
        }
    }

    fn build_lengths(&mut self) {
        let mut weights = [0; MAX_SYMBOLS];
        let weights = &mut weights[..self.alphabet_len];
        for (lengths, counts) in self.lengths.iter_mut().zip(&self.counts).take(self.table_count) {
            // Every symbol needs a codeword, used or not.
            weights
                .iter_mut()
                .zip(counts)
                .for_each(|(weight, &count)| *weight = count.max(1).into());
            let built =
                self.builder.build(weights, LONGEST_CODE_WRITTEN).expect("258 fit in 17 bits");
            lengths[..built.len()].copy_from_slice(built);
        }
    }

    fn move_groups(&mut self, symbols: &[u16]) {
        let mut prices = [0u64; SLOTS];
        for (table, lengths) in self.lengths().enumerate() {
            for (price, &length) in prices.iter_mut().zip(lengths) {
                *price |= u64::from(length) << (table * PRICE_BITS);
            }
        }
        let mut previous = 0;
        for (group, selector) in symbols.chunks(GROUP).zip(&mut self.selectors) {
            let packed: u64 = group.iter().map(|&symbol| prices[usize::from(symbol) % SLOTS]).sum();
            let price = |table: usize| {
                let switch = if table == previous { 0 } else { SWITCH_PRICE };
                (packed >> (table * PRICE_BITS)) % (1 << PRICE_BITS) + switch
            };
            let best = (0..self.table_count).min_by_key(|&table| price(table)).unwrap_or(0);
            let old = usize::from(std::mem::replace(selector, best as u8));
            if let Ok([from, to]) = self.counts.get_disjoint_mut([old, best]) {
                for &symbol in group {
                    from[usize::from(symbol) % SLOTS] -= 1;
                    to[usize::from(symbol) % SLOTS] += 1;
                }
            }
            previous = best;
        }
    }
}
