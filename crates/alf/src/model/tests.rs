use alfalfa_testkit::{inputs, seeded};
use proptest::prelude::*;

use super::{Model, Strength};

const STRENGTHS: [Strength; 2] = [Strength::Normal, Strength::Extreme];

/// The code, if the column shrinks.
fn round_trip(model: &mut Model, strength: Strength, column: &[u8]) -> Option<Vec<u8>> {
    let mut output = vec![0xff; 5];
    let shrank = model.encode(strength, column, &mut output);
    let coded = output.split_off(5);
    assert_eq!((output, coded.is_empty()), (vec![0xff; 5], !shrank));
    shrank.then(|| {
        let mut decoded = vec![0x55; column.len()];
        assert_eq!(model.decode(strength, &coded, &mut decoded), Some(()));
        assert!(decoded == column && coded.len() < column.len());
        coded
    })
}

fn sorted(block: &[u8]) -> Vec<u8> {
    alfalfa_bwt::encode(block).unwrap().0
}

#[test]
fn every_level_writes_the_same_bytes_from_a_used_model() {
    let mut model = Model::default();
    for (kind, block) in inputs::every_kind(10_000) {
        let column = sorted(&block);
        for strength in STRENGTHS {
            let fresh = round_trip(&mut Model::default(), strength, &column);
            alfalfa_cpu::for_each_level(|| {
                assert!(round_trip(&mut model, strength, &column) == fresh, "{kind} {strength:?}");
            });
        }
    }
}

#[test]
fn the_codes_are_frozen() {
    let block = [inputs::text(20_000), inputs::runs(20_000, 3000), inputs::random(500)].concat();
    let column = sorted(&block);
    let digests = STRENGTHS.map(|strength| {
        let coded = round_trip(&mut Model::default(), strength, &column).unwrap();
        (coded.len(), crc_fast::checksum(crc_fast::CrcAlgorithm::Crc32Bzip2, &coded))
    });
    assert_eq!(digests, [(9226, 1_276_931_138), (8904, 527_512_243)]);
}

#[test]
fn the_example_in_the_specification_is_right() {
    let column = [&b"nnbaaa"[..], &[b' '; 100], b"s"].concat();
    for strength in STRENGTHS {
        let coded = round_trip(&mut Model::default(), strength, &column).unwrap();
        let page = include_str!("../../../../docs/alf-model.md");
        assert!(page.contains(&alfalfa_testkit::hex(&coded)), "{}", alfalfa_testkit::hex(&coded));
    }
}

#[test]
fn extreme_is_smaller_on_text() {
    let column = sorted(&inputs::text(100_000));
    let [normal, extreme] = STRENGTHS
        .map(|strength| round_trip(&mut Model::default(), strength, &column).unwrap().len());
    assert!(extreme < normal && normal < column.len() / 2, "{normal} {extreme}");
}

#[test]
fn runs_of_every_class_round_trip() {
    let lens = (0..13).flat_map(|width| [1 << width, (1 << width) + 1]).chain([70_000]);
    let column: Vec<u8> = lens.zip(0..).flat_map(|(len, byte)| vec![byte; len]).collect();
    for strength in STRENGTHS {
        round_trip(&mut Model::default(), strength, &column).unwrap();
    }
    round_trip(&mut Model::default(), Strength::Normal, &vec![7; 1 << 24]).unwrap();
}

#[test]
fn a_column_may_end_on_either_side_of_a_segment() {
    for runs in [(1 << 17) - 1, 1 << 17, (1 << 17) + 1] {
        round_trip(&mut Model::default(), Strength::Normal, &inputs::periodic(b"abc", runs))
            .unwrap();
    }
}

#[test]
fn only_noise_is_given_up() {
    let noise = inputs::random(140_000);
    let noise_first = [noise.clone(), vec![0; 30_000]].concat();
    let counting: Vec<u8> = (0..=255).cycle().take(140_000).collect();
    for strength in STRENGTHS {
        let shrinks = |column| round_trip(&mut Model::default(), strength, column).is_some();
        assert!(!shrinks(&noise) && !shrinks(b"a") && !shrinks(b""));
        assert!(shrinks(&noise_first) && shrinks(&counting));
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn damage_never_panics(column in inputs::lumpy_bytes(60), at: usize, mask in 1..=255u8) {
        let mut model = Model::default();
        for strength in STRENGTHS {
            let Some(mut coded) = round_trip(&mut model, strength, &column) else { continue };
            let at = at % coded.len();
            let mut decoded = column.clone();
            model.decode(strength, &coded[..at], &mut decoded);
            prop_assert!(model.decode(strength, &[&coded[..], &[0]].concat(), &mut decoded).is_none());
            coded[at] ^= mask;
            model.decode(strength, &coded, &mut decoded);
        }
    }

    #[test]
    fn garbage_never_panics(code in inputs::lumpy_bytes(30), len in 0..20_000usize) {
        let framed = [&code.len().to_le_bytes()[..3], &code].concat().repeat(3);
        for strength in STRENGTHS {
            for coded in [&code[..], &[&[0], &framed[..]].concat()] {
                Model::default().decode(strength, coded, &mut vec![0; len]);
            }
        }
    }
}
