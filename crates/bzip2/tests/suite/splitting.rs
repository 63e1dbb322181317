//! Ranges of compressed bytes, which must share a file out exactly.

use std::io::{Cursor, Read};
use std::ops::Range;

use alfalfa_bzip2::{Decompressor, Error, compress};
use alfalfa_testkit::forge::{Block, stream};
use alfalfa_testkit::inputs;
use alfalfa_testkit::io::{Moody, Watched, patiently};

use crate::{SPELLS_MARKER, compress_at, on_threads, our_error};

fn share(packed: &[u8], bytes: Range<usize>, is_by_line: bool) -> Result<Vec<u8>, Error> {
    let reader = on_threads(1 + packed.len() / 2_000_000)
        .split_reader(Cursor::new(packed), bytes.start as u64..bytes.end as u64);
    let (mut reader, mut data) =
        (if is_by_line { reader.whole_lines() } else { reader }, Vec::new());
    reader.read_to_end(&mut data).map(|_| data).map_err(our_error)
}

fn check_partition(packed: &[u8], data: &[u8], cuts: &[usize]) {
    for is_by_line in [false, true] {
        let mut joined = Vec::new();
        for range in cuts.windows(2) {
            joined.extend(share(packed, range[0]..range[1], is_by_line).unwrap());
            assert!(
                !is_by_line
                    || joined.is_empty()
                    || joined.ends_with(b"\n")
                    || joined.len() == data.len()
            );
        }
        assert!(joined == data, "{cuts:?} {is_by_line}");
    }
}

fn check_every_cut(packed: &[u8], data: &[u8]) {
    check_partition(packed, data, &Vec::from_iter(0..=packed.len() + 2));
    (0..=packed.len()).for_each(|cut| check_partition(packed, data, &[0, cut, usize::MAX]));
}

fn blocks(texts: &[&[u8]]) -> Vec<Block> {
    texts.iter().map(|text| Block::new(text, text)).collect()
}

#[test]
fn every_partition_joins_to_the_original() {
    let first: [&[u8]; 4] = [b"a\r\nb\r", b"\nc\n", b"a line that is ", b"longer than "];
    let second: [&[u8]; 4] = [b"a block\n\n", &SPELLS_MARKER, b"\n", b"no newline at the end"];
    let streams = [stream(1, &blocks(&first)), compress(b""), stream(9, &blocks(&second))].concat();
    let data = [first, second].concat().concat();
    check_every_cut(&streams, &data);
    check_every_cut(&[&compress(b""), &streams[..], b"junk"].concat(), &data);
    check_every_cut(&compress(b""), b"");
}

#[test]
fn a_whole_stream_hidden_in_a_block_is_not_taken_for_data() {
    let hidden = (0..)
        .map(|n| compress(format!("hidden {n}\n").as_bytes()))
        .find(|bytes| !bytes.contains(&255))
        .unwrap();
    let (block, data) = Block::spelling(&[&hidden[..], b"and more"].concat());
    let packed = stream(9, &[Block::new(b"x\n", b"x\n"), block, Block::new(b"y\n", b"y\n")]);
    check_every_cut(&packed, &[b"x\n", &data[..], b"y\n"].concat());
}

#[test]
fn damage_is_an_error_in_the_range_that_owns_it() {
    let packed = stream(1, &blocks(&[b"one\n", b"two\n", b"three\n", b"four\n"]));
    let index = Decompressor::new().index(&packed[..]).unwrap();
    let owned = index.blocks()[2].bits.start as usize / 8..index.blocks()[2].bits.end as usize / 8;
    // In the marker, in the CRC, and in the symbols.
    for at in [owned.start + 2, owned.start + 8, owned.end - 3] {
        let mut damaged = packed.clone();
        damaged[at] ^= 0x10;
        let shares: Vec<_> =
            (0..packed.len()).map(|start| share(&damaged, start..start + 1, false)).collect();
        assert_eq!(
            Vec::from_iter((0..packed.len()).filter(|&start| shares[start].is_err())),
            [owned.start]
        );
        assert_eq!(
            shares.into_iter().flatten().flatten().collect::<Vec<u8>>(),
            b"one\ntwo\nfour\n"
        );
    }
    for len in 0..packed.len() {
        assert!(
            (0..=len).any(|start| share(&packed[..len], start..start + 1, true).is_err()),
            "{len}"
        );
    }
}

#[test]
fn a_stream_that_has_lost_its_start_is_not_taken_for_trailing_bytes() {
    let streams = [b"one\n", b"two\n", b"six\n"].map(|line| compress(line));
    let (mut packed, second) = (streams.concat(), streams[0].len());
    packed[second..second + 5].fill(0);
    let failing =
        (0..packed.len()).filter(|&start| share(&packed, start..start + 1, false).is_err());
    assert_eq!(Vec::from_iter(failing), [second]);
}

#[test]
fn the_search_for_an_anchor_gives_up_among_damaged_blocks() {
    let packed = stream(1, &vec![Block { crc: 0, ..Block::new(b"bad", b"bad") }; 2000]);
    let mut reader = on_threads(1).split_reader(Watched::new(&packed), 100_000..101_000);
    assert!(reader.read(&mut [0]).is_err());
    assert!(reader.into_inner().bytes_read < 1_000_000);
}

#[test]
fn errors_from_the_source_change_no_share_and_faults_are_repeated() {
    let mut blocks = blocks(&[&b"a line\nand a half "[..]; 24]);
    blocks[8..20].iter_mut().for_each(|block| block.crc = 0);
    let packed = [stream(1, &blocks), b"junk".to_vec()].concat();
    for start in (0..packed.len()).step_by(13) {
        let source = Moody::new(Cursor::new(&packed), start as u64);
        let bytes = start as u64..start as u64 + 150;
        let mut reader = on_threads(1).split_reader(source, bytes).whole_lines();
        let mut data = Vec::new();
        let result = patiently(|| reader.read_to_end(&mut data)).map_err(our_error);
        assert_eq!(reader.read(&mut [0]).map_err(our_error), result.clone().map(|_| 0));
        assert_eq!(result.map(|_| data), share(&packed, start..start + 150, true));
    }
}

#[test]
fn a_range_of_a_large_file_reads_little_beyond_itself() {
    let data = inputs::random(6_000_000);
    let packed = compress_at(1, &data);
    check_partition(&packed, &data, &[0, 1, 77_777, 1_000_000, 5_000_000, 5_000_001, packed.len()]);

    let mut reader =
        on_threads(8).split_reader(Watched::new(&packed), 5_000_000..5_500_000).whole_lines();
    assert!(std::io::copy(&mut reader, &mut std::io::sink()).unwrap() > 400_000);
    assert!(reader.into_inner().bytes_read < 500_000 + 400_000);

    assert_eq!(share(&data, 5_000_000..5_500_000, false), Err(Error::WrongFormat));
    let mut limited = Decompressor::new().limit(9).split_reader(Cursor::new(&packed), 0..1);
    assert!(matches!(our_error(limited.read(&mut [0]).unwrap_err()), Error::OverLimit { .. }));
}
