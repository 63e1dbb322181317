//! The textbook's examples.

use alfalfa_mtf::{Alphabet, Decoder, Encoder};

#[test]
fn each_text_has_its_ranks() {
    let examples: [(Vec<u8>, &str, &[u8]); 4] = [
        ((b'A'..=b'Z').collect(), "MISSISSIPPI", &[12, 9, 18, 0, 1, 1, 0, 1, 16, 0, 1]),
        (b"DGO".to_vec(), "GOOD", &[1, 2, 0, 2]),
        (b"abcde".to_vec(), "abaabacad", &[0, 1, 1, 0, 1, 1, 2, 1, 3]),
        (
            (0..=255).collect(),
            "abaaabbbccddddcc",
            &[97, 98, 1, 0, 0, 1, 0, 0, 99, 0, 100, 0, 0, 0, 1, 0],
        ),
    ];
    for (order, text, expected) in examples {
        let (alphabet, mut ranks, mut decoded) =
            (Alphabet::new(order).unwrap(), Vec::new(), Vec::new());
        Encoder::new(alphabet.clone()).encode(text.as_bytes(), &mut ranks).unwrap();
        Decoder::new(alphabet).decode(expected, &mut decoded).unwrap();
        assert_eq!((&ranks[..], &decoded[..]), (expected, text.as_bytes()));
    }
}
