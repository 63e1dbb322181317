use super::kmp::Kmp;
use super::matcher::Matcher;

/// Boyer-Moore: compares from the right, and shifts by the better of two rules.
///
/// ```
/// use alfalfa_search::{BoyerMoore, Matcher};
///
/// let matcher = BoyerMoore::new(b"ana");
/// assert_eq!(matcher.last_occurrence(b'n'), Some(1));
/// assert!(matcher.find_all(b"banana").eq([1, 3]));
/// ```
#[derive(Clone, Debug)]
pub struct BoyerMoore {
    pattern: Vec<u8>,
    last_occurrence: Box<[Option<usize>; 256]>,
    good_suffix: Vec<usize>,
}

impl BoyerMoore {
    /// The bad-character table: where `byte` last occurs in the pattern.
    pub fn last_occurrence(&self, byte: u8) -> Option<usize> {
        self.last_occurrence[usize::from(byte)]
    }

    /// The shift by the strong good-suffix rule, for each number of bytes matched from the right.
    /// The last entry, for a whole match, is the pattern's period.
    pub fn good_suffix(&self) -> &[usize] {
        &self.good_suffix
    }
}

impl Matcher for BoyerMoore {
    fn new(pattern: &[u8]) -> Self {
        let mut last_occurrence = Box::new([None; 256]);
        for (offset, &byte) in pattern.iter().enumerate() {
            last_occurrence[usize::from(byte)] = Some(offset);
        }
        Self { pattern: pattern.to_vec(), last_occurrence, good_suffix: good_suffix(pattern) }
    }

    fn find_all(&self, text: &[u8]) -> impl Iterator<Item = usize> {
        let len = self.pattern.len();
        let mut start = 0;
        std::iter::from_fn(move || {
            loop {
                let window = text.get(start..start + len)?;
                let Some(bad) = (0..len).rfind(|&at| window[at] != self.pattern[at]) else {
                    let found = start;
                    start += self.good_suffix[len];
                    return Some(found);
                };
                let last = self.last_occurrence(window[bad]);
                let bad_character = last.map_or(bad + 1, |last| bad.saturating_sub(last));
                start += bad_character.max(self.good_suffix[len - 1 - bad]);
            }
        })
    }
}

/// Suffixes of the pattern are prefixes of its reverse, so KMP's table tells where they recur.
fn good_suffix(pattern: &[u8]) -> Vec<usize> {
    let len = pattern.len();
    let reversed: Vec<u8> = pattern.iter().rev().copied().collect();
    let kmp = Kmp::new(&reversed);
    let border = |prefix: usize| prefix.checked_sub(1).map(|last| kmp.failure()[last]);

    // A suffix that does not recur whole can still overlap the pattern's start, by a border.
    let mut shifts = vec![1; len + 1];
    let mut overlap = border(len).unwrap_or(0);
    for matched in (0..=len).rev() {
        if overlap > matched {
            overlap = border(overlap).unwrap_or(0);
        }
        shifts[matched] = (len - overlap).max(1);
    }
    // A border that the next byte fails to extend is a suffix recurring beside a different byte.
    for (end, &byte) in reversed.iter().enumerate() {
        let borders = std::iter::successors(border(end), |&matched| border(matched));
        for matched in borders.take_while(|&matched| reversed[matched] != byte) {
            shifts[matched] = shifts[matched].min(end - matched);
        }
    }
    shifts
}
