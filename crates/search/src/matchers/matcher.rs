/// A pattern, prepared for scanning any number of texts.
pub trait Matcher {
    /// Builds the tables for `pattern`.
    fn new(pattern: &[u8]) -> Self;

    /// Where each match starts, in increasing order, overlapping ones too.
    fn find_all(&self, text: &[u8]) -> impl Iterator<Item = usize>;

    /// Where the first match starts.
    fn find(&self, text: &[u8]) -> Option<usize> {
        self.find_all(text).next()
    }
}

/// Runs a machine whose state is the number of pattern bytes matched, and gives the matches.
pub(super) fn scan(
    text: &[u8],
    len: usize,
    step: impl Fn(usize, u8) -> usize,
) -> impl Iterator<Item = usize> {
    let mut matched = 0;
    let matches = text.iter().enumerate().filter_map(move |(offset, &byte)| {
        matched = step(matched, byte);
        (matched == len).then(|| offset + 1 - len)
    });
    (len == 0).then_some(0).into_iter().chain(matches)
}
