use std::io::{self, BufReader, Read};

use super::matcher::{Matcher, scan};

/// Knuth-Morris-Pratt: never steps back in the text, so it can search a stream.
///
/// ```
/// use alfalfa_search::{Kmp, Matcher};
///
/// let stream = std::io::Cursor::new("banana");
/// let starts: Vec<u64> = Kmp::new(b"ana").find_in_reader(stream).collect::<Result<_, _>>()?;
/// assert_eq!(starts, [1, 3]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Kmp {
    pattern: Vec<u8>,
    failure: Vec<usize>,
}

impl Kmp {
    /// For each `i`, the length of the longest proper prefix of `pattern[..=i]` that also ends it.
    pub fn failure(&self) -> &[usize] {
        &self.failure
    }

    /// Where each match starts in a stream, in constant memory. It buffers `source` itself, retries
    /// interrupted reads, and ends after any other error.
    pub fn find_in_reader(&self, source: impl Read) -> impl Iterator<Item = io::Result<u64>> {
        let len = self.pattern.len();
        let mut bytes = BufReader::new(source).bytes();
        let mut matched = 0;
        let mut offset = 0;
        let mut failed = false;
        let matches = std::iter::from_fn(move || {
            while !failed {
                match bytes.next()? {
                    Ok(byte) => matched = self.step(matched, byte),
                    Err(error) => {
                        failed = true;
                        return Some(Err(error));
                    }
                }
                offset += 1;
                if matched == len {
                    return Some(Ok(offset - len as u64));
                }
            }
            None
        });
        (len == 0).then_some(Ok(0)).into_iter().chain(matches)
    }

    /// How many bytes are matched once `byte` follows `matched` of them.
    #[inline]
    fn step(&self, mut matched: usize, byte: u8) -> usize {
        while self.pattern.get(matched) != Some(&byte) {
            if matched == 0 {
                return 0;
            }
            matched = self.failure[matched - 1];
        }
        matched + 1
    }
}

impl Matcher for Kmp {
    fn new(pattern: &[u8]) -> Self {
        let mut kmp = Self { pattern: pattern.to_vec(), failure: vec![0; pattern.len()] };
        // The pattern is searched for in itself, which needs only the entries already filled.
        for (end, &byte) in pattern.iter().enumerate().skip(1) {
            kmp.failure[end] = kmp.step(kmp.failure[end - 1], byte);
        }
        kmp
    }

    fn find_all(&self, text: &[u8]) -> impl Iterator<Item = usize> {
        scan(text, self.pattern.len(), |matched, byte| self.step(matched, byte))
    }
}
