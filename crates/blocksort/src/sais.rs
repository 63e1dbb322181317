//! SA-IS (Nong, Zhang and Chan, 2009) in its plain, recursive form, on the rotations of a word of numbers.
//!
//! It is the safety net under [`ties`](crate::ties): slower than that on ordinary text, but linear on any.
//!
//! 1. Induce from the LMS positions in any order. That sorts them by their LMS substrings.
//! 2. Name each by the rank of its substring, and sort the rotations of the word of names: at most half
//!    as long, so the recursion costs no more than the rest.
//! 3. Induce again, from the LMS positions in their true order.

use alfalfa_cpu::prefetch;

use crate::circle::wrap;

const EMPTY: u32 = u32::MAX;
/// How many rows ahead of an inducing pass their symbols are fetched: one cache line of rows.
const LOOKAHEAD: usize = 16;

/// A name, and below it a bit that is set at S-type positions.
#[derive(Clone, Copy)]
struct Symbol(u32);

impl Symbol {
    fn name(self) -> usize {
        self.0 as usize >> 1
    }

    fn is_s_type(self) -> bool {
        self.0 & 1 == 1
    }
}

/// Fills `rows` with the starts of the rotations of `word`, in sorted order, and leaves `word` in any state.
///
/// The word is primitive, its numbers are below `alphabet`, and `spare` is at least as long as it.
pub(crate) fn sort(word: &mut [u32], alphabet: usize, rows: &mut [u32], spare: &mut [u32]) {
    if alphabet == word.len() {
        for (start, &name) in (0..).zip(&*word) {
            rows[name as usize] = start;
        }
        return;
    }
    mark_types(word);

    let mut buckets = Buckets::new(word, alphabet, spare);
    rows.fill(EMPTY);
    let ends = buckets.ends();
    for start in lms_positions(word) {
        rows[take_last(ends, Symbol(word[start]))] = start as u32;
    }
    induce(word, rows, &mut buckets);

    let (lms_count, name_count) = name_lms_substrings(word, rows);
    let (sorted, rest) = rows.split_at_mut(lms_count);
    let names = &mut rest[..lms_count];
    sort(names, name_count, sorted, spare);
    // The names have served, so their room can turn an index back into a position.
    for (name, start) in names.iter_mut().zip(lms_positions(word)) {
        *name = start as u32;
    }
    for index in sorted {
        *index = names[*index as usize];
    }

    let mut buckets = Buckets::new(word, alphabet, spare);
    rows[lms_count..].fill(EMPTY);
    let ends = buckets.ends();
    for row in (0..lms_count).rev() {
        let start = std::mem::replace(&mut rows[row], EMPTY);
        rows[take_last(ends, Symbol(word[start as usize]))] = start;
    }
    induce(word, rows, &mut buckets);
}

/// Turns each name into a [`Symbol`].
fn mark_types(word: &mut [u32]) {
    let first = word[0];
    let mut next = first;
    let mut is_s_type = word.iter().find(|&&name| name != first) > Some(&first);
    for symbol in word.iter_mut().rev() {
        let name = *symbol;
        is_s_type = (name < next) | ((name == next) & is_s_type);
        *symbol = name << 1 | u32::from(is_s_type);
        next = name;
    }
}

fn before(position: usize, word: &[u32]) -> usize {
    position.wrapping_sub(1).min(word.len() - 1)
}

fn is_lms(position: usize, word: &[u32]) -> bool {
    Symbol(word[position]).is_s_type() & !Symbol(word[before(position, word)]).is_s_type()
}

fn lms_positions(word: &[u32]) -> impl Iterator<Item = usize> {
    (0..word.len()).filter(|&position| is_lms(position, word))
}

/// From LMS positions at the ends of their buckets, places the L-type rotations and then the S-type.
fn induce(word: &[u32], rows: &mut [u32], buckets: &mut Buckets) {
    let starts = buckets.starts();
    for row in 0..rows.len() {
        prefetch(word, rows.get(row + LOOKAHEAD).map_or(0, |&start| start as usize));
        if rows[row] != EMPTY {
            let start = before(rows[row] as usize, word);
            let symbol = Symbol(word[start]);
            if !symbol.is_s_type() {
                rows[take_first(starts, symbol)] = start as u32;
            }
        }
    }
    let ends = buckets.ends();
    for row in (0..rows.len()).rev() {
        prefetch(word, rows.get(row.wrapping_sub(LOOKAHEAD)).map_or(0, |&start| start as usize));
        let start = before(rows[row] as usize, word);
        let symbol = Symbol(word[start]);
        if symbol.is_s_type() {
            rows[take_last(ends, symbol)] = start as u32;
        }
    }
}

/// From `rows` in the order of LMS substrings, makes the word of names. Gives its length and its
/// alphabet, and leaves it in `rows` after as many spare places as it is long.
fn name_lms_substrings(word: &[u32], rows: &mut [u32]) -> (usize, usize) {
    let lms_count = retain(rows, |start| is_lms(start as usize, word));
    let (sorted, by_position) = rows.split_at_mut(lms_count);
    by_position.fill(EMPTY);
    let mut name = 0;
    for (row, &start) in sorted.iter().enumerate() {
        if row > 0 && !have_equal_substrings(sorted[row - 1] as usize, start as usize, word) {
            name += 1;
        }
        // No two LMS positions are neighbours, so their halves differ.
        by_position[start as usize / 2] = name;
    }
    retain(by_position, |name| name != EMPTY);
    (lms_count, name as usize + 1)
}

/// Whether two LMS positions agree in names and types up to and including the next LMS position.
fn have_equal_substrings(mut one: usize, mut other: usize, word: &[u32]) -> bool {
    let mut has_met_l_type = false;
    while word[one] == word[other] {
        if has_met_l_type && Symbol(word[one]).is_s_type() {
            return true;
        }
        has_met_l_type |= !Symbol(word[one]).is_s_type();
        one = wrap(one + 1, word.len());
        other = wrap(other + 1, word.len());
    }
    false
}

/// Moves the wanted numbers to the front, and counts them.
fn retain(numbers: &mut [u32], is_wanted: impl Fn(u32) -> bool) -> usize {
    let mut count = 0;
    for at in 0..numbers.len() {
        let number = numbers[at];
        numbers[count] = number;
        count += usize::from(is_wanted(number));
    }
    count
}

fn take_first(starts: &mut [u32], symbol: Symbol) -> usize {
    starts[symbol.name()] += 1;
    starts[symbol.name()] as usize - 1
}

fn take_last(ends: &mut [u32], symbol: Symbol) -> usize {
    ends[symbol.name()] -= 1;
    ends[symbol.name()] as usize
}

/// The edges of the rows that start with each name.
struct Buckets<'a> {
    word: &'a [u32],
    edges: &'a mut [u32],
    /// Kept if there is room. Otherwise the word is counted again each time.
    sizes: Option<&'a [u32]>,
}

impl<'a> Buckets<'a> {
    fn new(word: &'a [u32], alphabet: usize, spare: &'a mut [u32]) -> Self {
        let (edges, rest) = spare.split_at_mut(alphabet);
        let sizes = rest.get_mut(..alphabet).map(|sizes| {
            count_names(word, sizes);
            &*sizes
        });
        Self { word, edges, sizes }
    }

    fn starts(&mut self) -> &mut [u32] {
        let ends = self.ends();
        ends.rotate_right(1);
        ends[0] = 0;
        ends
    }

    fn ends(&mut self) -> &mut [u32] {
        match self.sizes {
            Some(sizes) => self.edges.copy_from_slice(sizes),
            None => count_names(self.word, self.edges),
        }
        let mut total = 0;
        for edge in &mut *self.edges {
            total += *edge;
            *edge = total;
        }
        self.edges
    }
}

fn count_names(word: &[u32], sizes: &mut [u32]) {
    sizes.fill(0);
    for &symbol in word {
        sizes[Symbol(symbol).name()] += 1;
    }
}
