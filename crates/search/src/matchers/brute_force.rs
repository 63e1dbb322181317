use super::matcher::Matcher;

/// Compares the pattern at every offset.
///
/// ```
/// use alfalfa_search::{BruteForce, Matcher};
///
/// assert!(BruteForce::new(b"ana").find_all(b"banana").eq([1, 3]));
/// ```
#[derive(Clone, Debug)]
pub struct BruteForce {
    pattern: Vec<u8>,
}

impl Matcher for BruteForce {
    fn new(pattern: &[u8]) -> Self {
        Self { pattern: pattern.to_vec() }
    }

    fn find_all(&self, text: &[u8]) -> impl Iterator<Item = usize> {
        (0..=text.len()).filter(move |&start| text[start..].starts_with(&self.pattern))
    }
}
