//! The forward transform against its definition.

use alfalfa_bwt::{Encoder, decode, encode};
use alfalfa_cpu::for_each_level;
use alfalfa_testkit::{inputs, seeded};
use proptest::prelude::*;

fn by_definition(block: &[u8]) -> (Vec<u8>, usize) {
    let twice = block.repeat(2);
    let mut rotations: Vec<&[u8]> =
        (0..block.len()).map(|at| &twice[at..][..block.len()]).collect();
    rotations.sort();
    let column = rotations.iter().map(|rotation| rotation[block.len() - 1]).collect();
    (column, rotations.partition_point(|&rotation| rotation < block))
}

fn check(encoder: &mut Encoder, block: &[u8]) {
    let expected = by_definition(block);
    for_each_level(|| {
        let mut column = b"left over".to_vec();
        let origin = encoder.encode(block, &mut column).unwrap();
        assert_eq!((column, origin), expected, "{block:?}");
    });
}

#[test]
fn textbook_examples() {
    for (block, column, origin) in
        [("bacabba", "bcbbaaa", 4), ("#BANANAS", "SBNN#AAA", 0), ("[BANANA]", "BNN[AA]A", 6)]
    {
        assert_eq!(encode(block.as_bytes()).unwrap(), (column.into(), origin));
    }
}

#[test]
fn blocks_that_trip_suffix_sorters() {
    for block in [&b""[..], b"TGTGTGTGTG$", &[2, 0, 7, 6, 6, 6, 7, 0, 6, 0]] {
        check(&mut Encoder::default(), block);
    }
}

#[test]
fn every_short_block_of_three_symbols() {
    let mut encoder = Encoder::default();
    for len in 1..=8 {
        for number in 0..3usize.pow(len) {
            let symbol = |place| [0, 1, 255][number / 3usize.pow(place) % 3];
            check(&mut encoder, &(0..len).map(symbol).collect::<Vec<u8>>());
        }
    }
}

#[test]
fn every_kind_at_lengths_around_a_vector() {
    let mut encoder = Encoder::default();
    for len in (60..70).chain(126..131).chain([1000, 4096, 5001]) {
        for (_, block) in inputs::every_kind(len) {
            check(&mut encoder, &block);
        }
    }
}

#[test]
fn large_blocks_round_trip() {
    for (kind, block) in inputs::every_kind(150_001) {
        let (column, origin) = encode(&block).unwrap();
        assert!(decode(&column, origin).unwrap() == block, "{kind}");
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn lumpy_blocks(block in inputs::lumpy_bytes(300)) {
        check(&mut Encoder::default(), &block);
    }

    #[test]
    fn repeats_with_a_few_changes(
        unit in inputs::lumpy_bytes(20),
        len in 0..3000usize,
        changes in prop::collection::vec(any::<(usize, u8)>(), 0..4),
    ) {
        let mut block = inputs::periodic(&unit, len);
        for (at, byte) in changes {
            if let Some(at) = at.checked_rem(block.len()) {
                block[at] = byte;
            }
        }
        check(&mut Encoder::default(), &block);
    }
}
