//! Facts about a word read as a circle: the root that it repeats, and its least rotation.

use super::wrap;
use std::cmp::Ordering;

/// The length of the shortest word that `block` is a whole number of copies of.
///
/// That number divides the length, so only the length's prime factors are tried, and on ordinary
/// data each try fails within a few bytes.
pub(super) fn root_len(block: &[u8]) -> usize {
    let (mut len, mut unfactored, mut factor) = (block.len(), block.len(), 2);
    while unfactored > 1 {
        if factor * factor > unfactored {
            factor = unfactored;
        }
        if unfactored.is_multiple_of(factor) {
            unfactored /= factor;
            let part = len / factor;
            if block[part..len] == block[..len - part] {
                len = part;
            }
        } else {
            factor += 1;
        }
    }
    len
}

/// Where the least rotation of `root` starts.
///
/// Two candidates race. When one loses after `matched` equal symbols, so does every start within
/// those symbols, which keeps the time linear. Only a start with the least symbol is a candidate.
pub(super) fn least<T: Ord + Copy>(root: &[T]) -> usize {
    let len = root.len();
    let Some(lowest) = root.iter().copied().min() else { return 0 };
    let candidate = |from: usize| (from..len).find(|&start| root[start] == lowest).unwrap_or(len);
    let mut best = candidate(0);
    let (mut rival, mut matched) = (candidate(best + 1), 0);
    while rival < len && matched < len {
        match root[wrap(best + matched, len)].cmp(&root[wrap(rival + matched, len)]) {
            Ordering::Equal => matched += 1,
            Ordering::Less => (rival, matched) = (candidate(rival + matched + 1), 0),
            Ordering::Greater => {
                best = candidate((best + matched + 1).max(rival));
                (rival, matched) = (candidate(best + 1), 0);
            }
        }
    }
    best
}
