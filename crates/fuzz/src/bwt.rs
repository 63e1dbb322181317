//! The Burrows-Wheeler transform against its definitions.

use alfalfa::bwt::{self, marked};
use alfalfa_cpu::for_each_level;

use crate::Case;

pub(crate) fn check(case: Case) {
    match case.variant % 4 {
        0 | 1 => forward(case.data),
        2 => inverse(&case.stretched(70_000), case),
        _ => with_marker(case),
    }
}

fn forward(block: &[u8]) {
    let (len, twice) = (block.len(), block.repeat(2));
    let mut rows: Vec<&[u8]> = (0..len).map(|start| &twice[start..][..len]).collect();
    rows.sort_unstable();
    let column: Vec<u8> = rows.iter().map(|row| row[len - 1]).collect();
    let expected = (column, rows.partition_point(|&row| row < block));
    for_each_level(|| assert_eq!(bwt::encode(block).unwrap(), expected));
    assert_eq!(bwt::decode(&expected.0, expected.1).unwrap(), block);
}

/// Most columns are the transform of nothing, and must still decode as a plain walk does.
fn inverse(column: &[u8], case: Case) {
    let origin = case.position_in(column.len());
    let mut next: Vec<usize> = (0..column.len()).collect();
    next.sort_by_key(|&row| column[row]);
    let rows = std::iter::successors(Some(origin), |&row| next.get(row).copied());
    let expected: Vec<u8> = rows.skip(1).take(column.len()).map(|row| column[row]).collect();
    for_each_level(|| assert!(bwt::decode(column, origin).unwrap() == expected));
}

fn with_marker(case: Case) {
    let text = case.data;
    let mut suffixes: Vec<u32> = (0..=text.len() as u32).collect();
    suffixes.sort_unstable_by_key(|&start| &text[start as usize..]);
    assert_eq!(marked::suffix_array(text).unwrap(), suffixes);
    let (column, marker) = marked::encode(text).unwrap();
    assert_eq!(marked::decode(&column, marker).unwrap(), text);

    // Only a real transform may decode.
    let marker = case.position_in(text.len() + 2);
    if let Ok(decoded) = marked::decode(text, marker) {
        assert_eq!(marked::encode(&decoded).unwrap(), (text.to_vec(), marker));
    }

    let text = String::from_utf8_lossy(text);
    let (column, marker) = marked::encode_str(&text).unwrap();
    assert_eq!(marked::decode_str(&column, marker).unwrap(), text);
}
