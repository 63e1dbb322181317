//! Matching one name against `*` and `?`, as Windows users expect. Both are in UTF-16.
//!
//! The system's own search also matches short names, so that `*.htm` finds `a.html`. That is too
//! loose for a command that removes its inputs.

pub(super) const ANY_RUN: u16 = b'*' as u16;
pub(super) const ANY_ONE: u16 = b'?' as u16;
const DOT: u32 = '.' as u32;

/// A name with no dot also counts as ending in one. So `*.*` matches every name, and `*.` those
/// with no extension.
pub(super) fn matches(pattern: &[u16], name: &[u16]) -> bool {
    let pattern = in_capitals(pattern);
    let name = in_capitals(name);
    let may_add_dot = pattern.contains(&DOT) && !name.contains(&DOT);
    matches_exactly(&pattern, &name)
        || (may_add_dot && matches_exactly(&pattern, &[&name[..], &[DOT]].concat()))
}

/// Gives code points. Half of a surrogate pair stands for itself.
fn in_capitals(text: &[u16]) -> Vec<u32> {
    let code_points = char::decode_utf16(text.iter().copied()).map(|decoded| match decoded {
        Ok(letter) => capital(letter).into(),
        Err(half) => half.unpaired_surrogate().into(),
    });
    code_points.collect()
}

/// Only letters that pair off both ways are the same in a name: `ß` is not `S`.
fn capital(letter: char) -> char {
    letter.to_uppercase().find(|capital| capital.to_lowercase().eq([letter])).unwrap_or(letter)
}

/// The stars cut the pattern into pieces. The first and the last are tied to the ends of the name,
/// and each one between takes the earliest place that fits, which leaves the most for the rest.
fn matches_exactly(pattern: &[u32], name: &[u32]) -> bool {
    let mut pieces = pattern.split(|&symbol| symbol == u32::from(ANY_RUN));
    let first = pieces.next().unwrap_or_default();
    let Some(last) = pieces.next_back() else { return fits(first, name) };
    let Some((start, rest)) = name.split_at_checked(first.len()) else { return false };
    let Some(middle_len) = rest.len().checked_sub(last.len()) else { return false };
    let (mut middle, end) = rest.split_at(middle_len);
    for piece in pieces.filter(|piece| !piece.is_empty()) {
        match middle.windows(piece.len()).position(|place| fits(piece, place)) {
            Some(offset) => middle = &middle[offset + piece.len()..],
            None => return false,
        }
    }
    fits(first, start) && fits(last, end)
}

fn fits(piece: &[u32], text: &[u32]) -> bool {
    piece.len() == text.len()
        && piece.iter().zip(text).all(|(&want, &got)| want == got || want == u32::from(ANY_ONE))
}

#[test]
fn names_that_match_and_names_that_do_not() {
    let wide = |text: &str| text.encode_utf16().collect::<Vec<_>>();
    let cases: [(&str, &[&str], &[&str]); 11] = [
        ("*.txt", &["a.txt", "A.TXT", ".txt", "a.b.txt"], &["a.txt.bz2", "a.txts", "txt"]),
        ("a?c", &["abc", "a.c", "a🌱c"], &["ac", "abbc"]),
        ("a?", &["ab"], &["a"]),
        ("*.*", &["a", "a.b"], &[]),
        ("*.", &["a"], &["a.b"]),
        ("ab*ba", &["abba", "ab-ba"], &["aba"]),
        ("*a**b?*a", &["abca", "bacbba"], &["aba", "baca"]),
        ("[ab]*", &["[ab]", "[AB].txt"], &["a", "b.txt"]),
        ("é*", &["École"], &["ecole"]),
        ("s*", &["S"], &["ß", "ſ"]),
        ("*a*a*a*a*a*a*a*a*a*a*b*", &[], &[&"a".repeat(255)]),
    ];
    for (pattern, matching, others) in cases {
        for name in matching.iter().chain(others) {
            let is_match = matches(&wide(pattern), &wide(name));
            assert_eq!(is_match, matching.contains(name), "{pattern} on {name}");
        }
    }
    assert!(matches(&[ANY_ONE, 0xD800], &[0xDC00, 0xD800]));
    assert!(!matches(&[0xD801], &[0xD800]));
}
