//! The suffix-array crates, behind one function.

#[cfg(feature = "fast-sort")]
pub(crate) fn sort(text: &[u8], suffixes: &mut Vec<i32>) {
    suffixes.resize(text.len(), 0);
    let status = libsais_rs::libsais(text, suffixes, 0, None);
    assert_eq!(status, 0, "libsais fails only on arguments of the wrong size");
}

#[cfg(not(feature = "fast-sort"))]
pub(crate) use sort_as_chars as sort;

/// `suffix` takes only UTF-8, which sorts like the characters it spells, so each byte becomes one.
#[cfg(any(test, not(feature = "fast-sort")))]
pub(crate) fn sort_as_chars(text: &[u8], suffixes: &mut Vec<i32>) {
    // From U+0080 on, all 256 characters are two bytes long.
    let chars: String =
        text.iter().filter_map(|&byte| char::from_u32(0x80 + u32::from(byte))).collect();
    let table = suffix::SuffixTable::new(chars);
    suffixes.clear();
    suffixes.extend(table.table().iter().filter(|&&at| at % 2 == 0).map(|&at| (at / 2) as i32));
}
