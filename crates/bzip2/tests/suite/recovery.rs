//! Saving what is intact.

use alfalfa_bzip2::{Error, Loss, compress, recover};
use alfalfa_testkit::inputs;
use alfalfa_testkit::io::{Awkward, read_in_pieces};

use crate::{SPELLS_MARKER, compress_at, on_threads};
use alfalfa_testkit::forge::{Block, stream};

fn recover_every_way(packed: &[u8]) -> (Vec<u8>, Vec<Loss>) {
    let expected = recover(packed);
    for (threads, piece) in [(1, packed.len() / 300 + 1), (8, 4096)] {
        let mut reader = on_threads(threads).recovering().reader(Awkward::in_pieces(packed, piece));
        assert!(
            (read_in_pieces(&mut reader, 999).unwrap(), reader.codec_mut().take_losses())
                == expected
        );
    }
    expected
}

/// A block's data, and the bytes in which the block lies.
type Placed = (&'static [u8], std::ops::Range<usize>);

/// Two streams, and their blocks.
fn small_blocks() -> (Vec<u8>, Vec<Placed>) {
    let texts: [&[u8]; 5] = [b"first", &SPELLS_MARKER, b"third", b"fourth", b"the fifth"];
    let (mut packed, mut places) = (Vec::new(), Vec::new());
    for texts in texts.chunks(3) {
        let blocks: Vec<Block> = texts.iter().map(|text| Block::new(text, text)).collect();
        // Rounded up to a byte.
        let end_of = |count: usize| packed.len() + stream(1, &blocks[..count]).len() - 10;
        places.extend(
            (0..).zip(texts).map(|(index, &text)| (text, end_of(index) - 1..end_of(index + 1))),
        );
        packed.extend(stream(1, &blocks));
    }
    (packed, places)
}

#[test]
fn damage_anywhere_costs_only_the_blocks_that_it_touches() {
    let (packed, blocks) = small_blocks();
    for at in 0..packed.len() {
        let mut damaged = packed.clone();
        damaged[at] ^= 0x55;
        let (saved, losses) = recover_every_way(&damaged);
        let mut rest = &saved[..];
        for (text, place) in &blocks {
            match rest.strip_prefix(*text) {
                Some(after) => rest = after,
                None => {
                    assert!(place.contains(&at) && losses[0].input.contains(&(at as u64)), "{at}")
                }
            }
        }
        assert!(rest.is_empty() && losses.len() <= 1, "{at}");
    }
}

#[test]
fn truncation_anywhere_keeps_the_whole_blocks() {
    let (packed, blocks) = small_blocks();
    for len in 0..=packed.len() {
        let (saved, losses) = recover_every_way(&packed[..len]);
        assert_eq!(
            saved,
            Vec::from_iter(
                blocks
                    .iter()
                    .filter(|(_, place)| place.end <= len)
                    .flat_map(|(text, _)| text.to_vec())
            )
        );
        assert_eq!(losses.is_empty(), alfalfa_bzip2::decompress(&packed[..len]).is_ok());
    }
}

#[test]
fn large_blocks_are_found_beyond_megabytes_of_rubbish() {
    let data = inputs::text(250_000);
    let (packed, rubbish) = (compress_at(1, &data), inputs::random(8_000_000));
    let cut = packed.len() / 2;
    let (saved, losses) = recover_every_way(
        &[&packed[..cut], &rubbish, &packed[cut..], b"junk", &compress(b"!")].concat(),
    );
    assert!(
        saved.starts_with(&data[..99_000]) && saved.ends_with(&[&data[201_000..], b"!"].concat())
    );
    assert!(saved.len() < 151_000 && losses.len() == 2);
    assert!(
        losses[0].input.start < cut as u64 && losses[0].input.end > (cut + rubbish.len()) as u64
    );
    assert_eq!(losses[1].output_offset, saved.len() as u64 - 1);
}

#[test]
fn recovery_keeps_to_the_limit() {
    let result = on_threads(1).recovering().limit(3).decompress(&compress(b"four"));
    assert!(matches!(result, Err(Error::OverLimit { .. })));
}
