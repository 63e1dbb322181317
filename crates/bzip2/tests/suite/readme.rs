//! The README's table and drawing.

use alfalfa_bits::{BitReader, Msb};
use alfalfa_mtf::Alphabet;
use alfalfa_rle::{byte_runs, zero_runs};

const README: &str = include_str!("../../README.md");

fn spaced(numbers: &[impl ToString]) -> String {
    numbers.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_stages_give_what_the_table_says() {
    let text = byte_runs::encode(b"banana");
    let (column, origin) = alfalfa_bwt::encode(&text).unwrap();
    let mut ranks = Vec::new();
    alfalfa_mtf::Encoder::new(Alphabet::of(&text)).encode(&column, &mut ranks).unwrap();
    let mut symbols = zero_runs::encode(&ranks);
    symbols.push(Alphabet::of(&text).as_slice().len() as u16 + 1);
    for cell in [
        format!("| `{}` |", text.escape_ascii()),
        format!("| `{}`, origin {origin} |", column.escape_ascii()),
        format!("| {} |", spaced(&ranks)),
        format!("| {} |", spaced(&symbols)),
    ] {
        assert!(README.contains(&cell), "{cell}");
    }
}

#[test]
fn a_stream_starts_as_the_drawing_says() {
    let packed = alfalfa_bzip2::compress(b"banana");
    let mut bits = BitReader::<Msb>::at(&packed, 32);
    let [marker, _crc, randomised, origin, rows, row, tables, selectors] =
        [48, 32, 1, 24, 16, 16, 3, 15].map(|width| bits.read(width).unwrap());
    assert!(README.contains(&format!("marker {marker:x}")));
    assert_eq!([randomised, origin, tables, selectors], [0, 3, 2, 1]);
    // `a`, `b` and `n` are bytes 1, 2 and 14 of row 6.
    assert_eq!([rows, row], [0x8000 >> 6, 0x8000 >> 1 | 0x8000 >> 2 | 0x8000 >> 14]);
}
