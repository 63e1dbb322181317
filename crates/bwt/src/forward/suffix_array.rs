//! The suffix-array crates, behind functions that are the same with either.

/// Replaces the contents of `suffixes` with the suffix array of `text`.
pub(crate) fn sort(text: &[u8], suffixes: &mut Vec<i32>) {
    suffixes.resize(text.len(), 0);
    sort_into(text, suffixes);
}

/// Writes the suffix array of `text` to `suffixes`, which is as long.
#[cfg(feature = "fast-sort")]
pub(super) fn sort_into(text: &[u8], suffixes: &mut [i32]) {
    if may_trip_libsais(text) {
        // The rest has a safe length. The first suffix is then put in its place among the others.
        let (rest, others) = (&text[1..], &mut suffixes[1..]);
        sort_into(rest, others);
        let row = others.partition_point(|&start| rest[start as usize..] < *text);
        others.iter_mut().for_each(|start| *start += 1);
        suffixes[0] = 0;
        return suffixes[..=row].rotate_left(1);
    }
    let status = libsais_rs::libsais(text, suffixes, 0, None);
    assert_eq!(status, 0, "libsais fails only on arguments of the wrong size");
}

/// In a text of 4k + 1 bytes, libsais-rs 0.2.4 gathers the first four positions twice. The extra entries
/// overwrite sorted ones if the text falls and rises at every step, as `babab` does.
#[cfg(feature = "fast-sort")]
fn may_trip_libsais(text: &[u8]) -> bool {
    text.len() % 4 == 1 && matches!(text, [first, second, ..] if first > second)
}

#[cfg(not(feature = "fast-sort"))]
pub(super) use sort_as_chars as sort_into;

/// `suffix` takes only UTF-8, which sorts like the characters it spells, so each byte becomes one.
#[cfg(any(test, not(feature = "fast-sort")))]
pub(super) fn sort_as_chars(text: &[u8], suffixes: &mut [i32]) {
    // From U+0080 on, all 256 characters are two bytes long.
    let chars: String =
        text.iter().filter_map(|&byte| char::from_u32(0x80 + u32::from(byte))).collect();
    let table = suffix::SuffixTable::new(chars);
    let whole_chars = table.table().iter().filter(|&&at| at % 2 == 0);
    for (suffix, at) in suffixes.iter_mut().zip(whole_chars) {
        *suffix = (at / 2) as i32;
    }
}

/// The suffix array of `names`, all below `alphabet`, built at the start of `room`.
#[cfg(feature = "fast-sort")]
pub(super) fn sort_names<'a>(
    names: &mut [i32],
    alphabet: i32,
    room: &'a mut [i32],
) -> Option<&'a [i32]> {
    let spare = (room.len() - names.len()) as i32;
    (libsais_rs::libsais_int(names, room, alphabet, spare) == 0).then(|| &room[..names.len()])
}

/// `suffix` sorts no alphabet this large.
#[cfg(not(feature = "fast-sort"))]
pub(super) fn sort_names<'a>(_: &mut [i32], _: i32, _: &'a mut [i32]) -> Option<&'a [i32]> {
    None
}
