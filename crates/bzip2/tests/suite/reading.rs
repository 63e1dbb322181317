//! Streams, truncation, trailing bytes and awkward sources.

use std::io::{self, ErrorKind, Read, Write};

use alfalfa_bzip2::{Corruption, Decompressor, Error, compress, decompress, decompress_with_limit};
use alfalfa_testkit::io::{Awkward, read_in_pieces};
use alfalfa_testkit::{forge, inputs};

use crate::{
    SPELLS_MARKER, compress_at, decode_every_way, decode_like_bzip2, on_threads, our_error,
};

fn three_streams() -> Vec<u8> {
    [compress(b"hello"), compress(b""), compress_at(1, b"world")].concat()
}

#[test]
fn every_stream_is_read_wherever_the_source_is_cut() {
    let packed = three_streams();
    assert_eq!(decode_like_bzip2(&packed).unwrap(), b"helloworld");
    for cut in 0..=packed.len() {
        let source = Read::chain(&packed[..cut], &packed[cut..]);
        assert_eq!(read_in_pieces(Decompressor::new().reader(source), 3).unwrap(), b"helloworld");
    }
}

#[test]
fn one_stream_can_be_read_and_the_rest_handed_back() {
    let (first, rest) = (
        compress_at(1, &inputs::text(250_000)),
        [three_streams(), inputs::random(400_000)].concat(),
    );
    let packed = [&first[..], &rest].concat();
    for (threads, piece) in [(1, 1), (2, 1000), (8, usize::MAX)] {
        let mut reader =
            on_threads(threads).single_stream().reader(Awkward::in_pieces(&packed[..], piece));
        assert_eq!(io::copy(&mut reader, &mut io::sink()).unwrap(), 250_000);
        assert!(read_in_pieces(reader.into_rest(), 4096).unwrap() == rest);
    }
}

#[test]
fn a_whole_stream_is_given_without_waiting_for_more_input() {
    for data in [b"hello".to_vec(), SPELLS_MARKER.to_vec(), inputs::text(450_000)] {
        let packed = compress_at(1, &data);
        for threads in [1, 8] {
            let source = Awkward::failing_at(&packed[..], packed.len(), ErrorKind::WouldBlock);
            let mut given = vec![0; data.len()];
            on_threads(threads).reader(source).read_exact(&mut given).unwrap();
            assert!(given == data);
        }
    }
}

#[test]
fn every_proper_prefix_is_truncated() {
    for data in [&b"a prefix is not the whole"[..], &SPELLS_MARKER] {
        let packed = compress(data);
        for len in 0..packed.len() {
            let error = decode_every_way(&packed[..len]).unwrap_err();
            assert_eq!(error, Error::Truncated { byte: len as u64 });
            assert_eq!(io::Error::from(error).kind(), ErrorKind::UnexpectedEof);
        }
    }
}

#[test]
fn whole_blocks_come_before_the_error_and_a_bad_block_never_comes() {
    let data = inputs::periodic(b"0123456789", 2 * 99_981)
        .into_iter()
        .chain(inputs::text(90_000))
        .collect::<Vec<_>>();
    let packed = compress_at(1, &data);
    let mut damaged = packed.clone();
    damaged[packed.len() - 500] ^= 1;
    for (bad, threads) in
        [(&packed[..packed.len() - 500], 1), (&packed[..packed.len() - 500], 8), (&damaged, 2)]
    {
        let (mut reader, mut given) = (on_threads(threads).reader(bad), Vec::new());
        let error = our_error(reader.read_to_end(&mut given).unwrap_err());
        assert!(given == data[..2 * 99_981]);
        assert_eq!(our_error(reader.read(&mut [0]).unwrap_err()), error);
    }
}

#[test]
fn a_decompressing_writer_reports_an_unfinished_stream() {
    let packed = compress(b"some data");
    for written in [&b""[..], &packed[..packed.len() / 2], b"BZh\xfb"] {
        let mut writer = Decompressor::new().writer(Vec::new());
        let _ = writer.write_all(written);
        assert!(writer.finish().is_err());
        let _ = Decompressor::new().writer(Vec::new()).write_all(written);
    }
}

#[test]
fn runs_survive_any_output_buffer() {
    let runs = [3, 4, 5, 255, 256, 259, 260].into_iter().zip(b"abcdefg");
    let data: Vec<u8> = runs.flat_map(|(len, &byte)| vec![byte; len]).collect();
    let packed = compress(&data);
    for size in 1..=300 {
        assert_eq!(read_in_pieces(on_threads(1).reader(&packed[..]), size).unwrap(), data);
    }
    for len in [(2 << 20) - 1, 2 << 20, (2 << 20) + 1, 4 << 20] {
        assert!(decompress(&compress(&vec![7; len])).unwrap() == vec![7; len]);
    }
}

#[test]
fn blocks_that_grew_decode_from_small_pieces() {
    for level in 1..=9 {
        let data = inputs::random(usize::from(level) * 100_000 - 100);
        let packed = compress_at(level, &data);
        assert!(packed.len() > data.len());
        let reader = Decompressor::new().reader(Awkward::in_pieces(&packed[..], 61));
        assert!(read_in_pieces(reader, 1 << 16).unwrap() == data);
    }
}

#[test]
fn what_follows_a_stream_is_judged_as_bzip2_judges_it() {
    let first = compress(b"data");
    let with = |rest: &[u8]| [&first, rest].concat();
    for ignored in [&[0; 9][..], b"BZh0", b"Bx", &[b"junk", &first[..]].concat()] {
        assert_eq!(decode_like_bzip2(&with(ignored)).unwrap(), b"data");
        let mut decompressor = Decompressor::new();
        decompressor.decompress(&with(ignored)).unwrap();
        assert_eq!(decompressor.trailing_offset(), Some(first.len() as u64));
        decompressor.decompress(&first).unwrap();
        assert_eq!(decompressor.trailing_offset(), None);
    }
    for begun in [&b"B"[..], b"BZh", b"BZh9"] {
        assert!(matches!(decode_like_bzip2(&with(begun)), Err(Error::Truncated { .. })));
    }
    let mut second = first.clone();
    second[10] ^= 1;
    assert!(matches!(
        decode_like_bzip2(&with(&second)),
        Err(Error::Corrupt { cause: Corruption::BlockCrc { .. }, .. })
    ));
}

#[test]
fn fifty_blocks_are_read_ahead_only_so_far() {
    let data = inputs::random(5_000_000);
    let packed = compress_at(1, &data);
    let mut reader = on_threads(4).reader(&packed[..]);
    reader.read_exact(&mut [0]).unwrap();
    assert!(packed.len() - reader.get_ref().len() < 1_200_000);
    assert!(read_in_pieces(reader, 1 << 16).unwrap() == data[1..]);
}

#[test]
fn every_flipped_bit_gets_the_verdict_of_bzip2() {
    let packed = compress(b"abracadabra, aaaaaaaargh");
    for bit in 0..packed.len() * 8 {
        let mut damaged = packed.clone();
        damaged[bit / 8] ^= 0x80 >> (bit % 8);
        if let Ok(data) = decode_like_bzip2(&damaged) {
            assert_eq!(data, b"abracadabra, aaaaaaaargh");
        }
    }
}

#[test]
fn the_limit_is_exact() {
    assert_eq!(decompress_with_limit(&three_streams(), 10).unwrap(), b"helloworld");
    assert!(matches!(
        decompress_with_limit(&three_streams(), 9),
        Err(Error::OverLimit { limit: 9, .. })
    ));
}

#[test]
fn a_source_that_fails_anywhere_loses_nothing() {
    let packed = three_streams();
    for at in 0..=packed.len() {
        let interrupted = Awkward::failing_at(&packed[..], at, ErrorKind::Interrupted);
        assert_eq!(
            read_in_pieces(Decompressor::new().reader(interrupted), 4).unwrap(),
            b"helloworld"
        );

        let mut reader =
            Decompressor::new().reader(Awkward::failing_at(&packed[..], at, ErrorKind::TimedOut));
        let mut data = Vec::new();
        assert_eq!(reader.read_to_end(&mut data).unwrap_err().kind(), ErrorKind::TimedOut);
        reader.read_to_end(&mut data).unwrap();
        assert_eq!(data, b"helloworld");
    }
}

#[test]
fn a_single_stream_takes_nothing_that_follows_it() {
    use alfalfa_stream::{Status, Stepper, Then};

    for data in
        [Vec::new(), crate::SPELLS_MARKER.to_vec(), inputs::text(3000), inputs::random(250_000)]
    {
        let stream = crate::compress_at(1, &data);
        let input = [&stream[..], &stream, b"and more"].concat();
        for (threads, piece) in [(1, 1), (1, 7), (3, 4096), (3, input.len())] {
            let mut stepper = Stepper::new(on_threads(threads).single_stream());
            let mut output = vec![0; data.len()];
            loop {
                let rest = &input[stepper.total_in() as usize..];
                let room = &mut output[stepper.total_out() as usize..];
                let room_len = room.len().min(piece);
                let step =
                    stepper.step(&rest[..piece.min(rest.len())], &mut room[..room_len], Then::More);
                if step.unwrap().status == Status::Done {
                    break;
                }
            }
            assert!(output == data);
            assert_eq!(stepper.total_in(), stream.len() as u64, "{piece} at a time");
        }
    }
}

#[test]
fn an_exact_reader_consumes_its_stream_and_asks_for_nothing_more() {
    let plain = [Vec::new(), SPELLS_MARKER.to_vec(), inputs::text(250_000)];
    let mut cases = Vec::from(plain.map(|data| (compress_at(1, &data), data)));
    let (false_footers, data) = forge::Block::full_of_markers(3000);
    cases.push((forge::stream(1, &[false_footers.clone(), false_footers]), data.repeat(2)));
    for (stream, data) in cases {
        let input = [&stream[..], &stream].concat();
        for (threads, capacity) in [(1, 1), (3, 1000), (3, stream.len()), (1, input.len())] {
            let source = Awkward::failing_at(&input[..], input.len(), ErrorKind::TimedOut);
            let mut source = std::io::BufReader::with_capacity(capacity, source);
            for _ in 0..2 {
                let mut reader = on_threads(threads).exact_reader(&mut source);
                let mut output = Vec::new();
                reader.read_to_end(&mut output).unwrap();
                assert!(output == data);
                assert_eq!(reader.total_in(), stream.len() as u64);
            }
        }
    }
}

#[test]
fn the_totals_count_every_byte() {
    // Long enough for reads straight into the codecs' memory.
    let data = inputs::random(600_000);
    let mut packed = Vec::new();
    let mut reader = alfalfa_bzip2::Compressor::new().reader(&data[..]);
    reader.read_to_end(&mut packed).unwrap();
    assert_eq!([reader.total_in(), reader.total_out()], [data.len() as u64, packed.len() as u64]);

    let expected = [packed.len() as u64, data.len() as u64];
    let mut reader = on_threads(2).reader(&packed[..]);
    std::io::copy(&mut reader, &mut std::io::sink()).unwrap();
    assert_eq!([reader.total_in(), reader.total_out()], expected);

    let mut writer = on_threads(2).writer(std::io::sink());
    std::io::copy(&mut &packed[..], &mut writer).unwrap();
    writer.try_finish().unwrap();
    assert_eq!([writer.total_in(), writer.total_out()], expected);
}
