//! What is written, and that nothing but the data and the level affects it.

use std::io::{ErrorKind, Write};

use alfalfa_bzip2::{Compressor, Decompressor, Level, Threads, compress, decompress};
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
