//! What is written, and that nothing but the data and the settings affects it.

use std::io::{ErrorKind, Write};

use alfalfa_bits::BitWriter;
use alfalfa_bzip2::{Compressor, Decompressor, Level, Threads, block, compress, decompress};
use alfalfa_testkit::io::{Awkward, read_in_pieces};
use alfalfa_testkit::{hex, inputs, seeded};
use proptest::prelude::*;

use crate::{compress_at, decode_like_bzip2, on_threads};

fn fastest(threads: usize) -> Compressor {
    Compressor::new().level(Level::FASTEST).threads(Threads::count(threads))
}

#[test]
fn small_inputs_have_these_bytes() {
    let line = |data: &str| format!("{data:?}\n  {}", hex(&compress(data.as_bytes())));
    insta::assert_snapshot!(["", "a", "banana", "aaaaaaaaaa", "hello, world"].map(line).join("\n"));
}

#[test]
fn finishing_at_once_gives_the_empty_stream() {
    let packed = Compressor::new().writer(Vec::new()).finish().unwrap();
    assert_eq!(hex(&packed), "425a683917724538509000000000");
}

#[test]
fn every_kind_of_input_fills_a_block_that_bzip2_reads() {
    for (kind, data) in inputs::every_kind(900_000) {
        assert!(decode_like_bzip2(&compress(&data)).unwrap() == data, "{kind}");
    }
}

#[test]
fn a_run_can_meet_the_end_of_a_block_anywhere() {
    for before in 99_970..99_985 {
        let data = [inputs::periodic(b"xyz", before), vec![b'r'; 300], b"end".to_vec()].concat();
        assert!(decode_like_bzip2(&compress_at(1, &data)).unwrap() == data);
    }
}

#[test]
fn threads_vectors_and_write_sizes_leave_the_bytes_alone() {
    let data = [inputs::text(150_000), inputs::runs(200_000, 9), inputs::random(70_000)].concat();
    let expected = fastest(1).compress(&data);
    for (threads, piece) in [(1, 1), (2, 99_981), (3, 4097), (8, 1 << 20)] {
        let mut writer = fastest(threads).writer(Vec::new());
        data.chunks(piece).for_each(|piece| writer.write_all(piece).unwrap());
        assert!(writer.finish().unwrap() == expected);
        let reader = fastest(threads).reader(Awkward::in_pieces(&data[..], piece));
        assert!(read_in_pieces(reader, piece).unwrap() == expected);
    }
    alfalfa_cpu::for_each_level(|| {
        assert!(fastest(1).compress(&data) == expected);
        assert!(on_threads(1).decompress(&expected).unwrap() == data);
    });
}

#[test]
fn extreme_is_read_by_bzip2_and_never_larger() {
    for len in [0, 1, 700, 30_000] {
        for (kind, data) in inputs::every_kind(len) {
            let packed = fastest(1).extreme().compress(&data);
            assert!(packed.len() <= fastest(1).compress(&data).len(), "{kind}");
            assert!(decode_like_bzip2(&packed).unwrap() == data, "{kind}");
        }
    }
}

/// Stretches of noise, each over 16 bytes of its own, and each byte repeated up to `longest_run` times.
fn changing_data(stretches: usize, len: usize, longest_run: usize) -> Vec<u8> {
    let noise = inputs::random(stretches * len).into_iter().enumerate();
    let run = |(at, byte): (usize, u8)| {
        let shifted = (byte % 16).wrapping_add((at / len * 8) as u8);
        std::iter::repeat_n(shifted, 1 + usize::from(byte / 16) % longest_run)
    };
    noise.flat_map(run).collect()
}

#[test]
fn extreme_cuts_where_the_data_changes_and_never_inside_a_run() {
    for longest_run in [1, 4, 5, 9] {
        let data = changing_data(5, 5000, longest_run);
        let packed = fastest(1).extreme().compress(&data);
        assert!(packed.len() * 100 < fastest(1).compress(&data).len() * 98, "{longest_run}");
        assert!(decode_like_bzip2(&packed).unwrap() == data);
    }
}

#[test]
fn threads_vectors_and_write_sizes_leave_extreme_bytes_alone() {
    let data = [inputs::text(80_000), changing_data(3, 9000, 5)].concat();
    let expected = fastest(1).extreme().compress(&data);
    let mut writer = fastest(3).extreme().writer(Vec::new());
    data.chunks(4097).for_each(|piece| writer.write_all(piece).unwrap());
    assert!(writer.finish().unwrap() == expected);
    alfalfa_cpu::for_each_level(|| assert!(fastest(1).extreme().compress(&data) == expected));
}

#[test]
fn every_code_is_complete_and_within_17_bits() {
    let mut encoder = block::Encoder::default();
    for (kind, data) in [1, 3000, 300_000].into_iter().flat_map(inputs::every_kind) {
        encoder.encode(&mut &data[..], Level::BEST, &mut BitWriter::new());
        assert!((2..=6).contains(&encoder.code_lengths().len()), "{kind}");
        for lengths in encoder.code_lengths() {
            assert!(lengths.iter().all(|length| (1..=17).contains(length)), "{kind}");
            assert_eq!(lengths.iter().map(|length| 1 << (17 - length)).sum::<u32>(), 1 << 17);
        }
    }
}

#[test]
fn a_slow_sink_gets_everything_from_finish_or_drop() {
    let data = inputs::random(200_000);
    let mut writer = Compressor::new().writer(Awkward::in_pieces(Vec::new(), 7));
    writer.write_all(&data).unwrap();
    let packed = writer.finish().unwrap().inner;
    assert!(decode_like_bzip2(&packed).unwrap() == data);

    let mut dropped = Vec::new();
    Compressor::new().writer(&mut dropped).write_all(&data).unwrap();
    assert!(dropped == packed);
}

#[test]
fn a_sink_that_fails_anywhere_is_reported() {
    let expected = compress(b"every byte counts");
    for at in 0..expected.len() {
        let write = |kind| {
            let mut writer = Compressor::new().writer(Awkward::failing_at(Vec::new(), at, kind));
            writer.write_all(b"every byte counts").and_then(|()| writer.finish())
        };
        assert_eq!(write(ErrorKind::StorageFull).unwrap_err().kind(), ErrorKind::StorageFull);
        assert_eq!(write(ErrorKind::Interrupted).unwrap().inner, expected);
    }
}

#[test]
fn a_flush_makes_everything_so_far_readable() {
    let mut writer = Compressor::new().writer(Vec::new());
    writer.write_all(b"one").and_then(|()| writer.flush()).and_then(|()| writer.flush()).unwrap();
    assert_eq!(decompress(writer.get_ref()).unwrap(), b"one");
    writer.write_all(b"two").and_then(|()| writer.flush()).unwrap();
    assert_eq!(writer.finish().unwrap(), [compress(b"one"), compress(b"two")].concat());
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "there are no threads")]
fn it_works_inside_a_pool_of_one_thread() {
    let data = inputs::text(350_000);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    assert!(pool.install(|| decompress(&compress_at(1, &data))).unwrap() == data);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn reused_coders_give_the_same_as_new_ones(inputs in prop::collection::vec(inputs::lumpy_bytes(2000), 4)) {
        let (mut compressor, mut decompressor) = (Compressor::new(), Decompressor::new());
        for data in inputs {
            let packed = compressor.compress(&data);
            prop_assert!(packed == compress(&data));
            prop_assert!(decompressor.decompress(&packed[..packed.len() / 2]).is_err());
            prop_assert!(decompressor.decompress(&packed)? == data);
        }
    }
}

#[test]
fn a_full_block_of_text_is_no_larger_than_bzip2_makes_it() {
    let text = inputs::text(899_981);
    if let Some(theirs) = alfalfa_testkit::run_tool("bzip2", &["-9"], &text) {
        assert!(theirs.status.success());
        let ours = compress(&text).len();
        assert!(ours <= theirs.stdout.len(), "{ours} bytes against {}", theirs.stdout.len());
    }
}

#[test]
fn blocks_end_in_the_same_places_however_long_their_input_is() {
    // The runs make a block of more input than a batch holds as it came.
    let data = [inputs::text(300_000), inputs::runs(5 << 20, 700), inputs::text(300_000)].concat();
    let mut expected = BitWriter::new();
    let mut encoder = block::Encoder::default();
    let mut left = &data[..];
    while encoder.encode(&mut left, Level::FASTEST, &mut expected).is_some() {}
    for threads in [1, 3] {
        let read = read_in_pieces(fastest(threads).reader(&data[..]), 1 << 20).unwrap();
        assert!(read[4..].starts_with(expected.whole_bytes()));
        assert!(read == fastest(threads).compress(&data));
    }
}
