/// Where the least rotation of `block` first starts, and the length of the root that `block` repeats.
///
/// Two candidates race. When one loses after `matched` equal bytes, so does every start within those
/// bytes, which keeps the time linear. If neither ever loses, the block repeats.
pub(super) fn least(block: &[u8]) -> (usize, usize) {
    let len = block.len();
    let at = |position: usize| block[if position < len { position } else { position - len }];
    let (mut best, mut rival, mut matched) = (0, 1, 0);
    while rival < len && matched < len {
        match at(best + matched).cmp(&at(rival + matched)) {
            std::cmp::Ordering::Equal => matched += 1,
            std::cmp::Ordering::Less => (rival, matched) = (rival + matched + 1, 0),
            std::cmp::Ordering::Greater => {
                best = (best + matched + 1).max(rival);
                (rival, matched) = (best + 1, 0);
            }
        }
    }
    (best, if matched == len { rival - best } else { len })
}
