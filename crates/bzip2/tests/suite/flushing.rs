//! Flushing a stream that stays open.

use std::io::{self, ErrorKind, Read, Write};

use alfalfa_bzip2::{Compressor, Level, Threads};
use alfalfa_testkit::inputs;
use alfalfa_testkit::io::Awkward;

use crate::{SPELLS_MARKER, decode_like_bzip2, on_threads};

fn single_stream(threads: usize) -> Compressor {
    Compressor::new().level(Level::FASTEST).threads(Threads::count(threads)).single_stream()
}

/// A source whose writer has paused.
struct Paused;

impl Read for Paused {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(ErrorKind::TimedOut.into())
    }
}

/// What a reader gives before it would wait.
fn read_until_pause(mut reader: impl Read) -> Vec<u8> {
    let mut data = Vec::new();
    assert_eq!(reader.read_to_end(&mut data).unwrap_err().kind(), ErrorKind::TimedOut);
    data
}

fn check_flushes(compressor: Compressor, records: &[Vec<u8>]) {
    let mut writer = compressor.writer(Vec::new());
    let mut written = Vec::new();
    for record in records {
        writer.write_all(record).unwrap();
        writer.flush().unwrap();
        written.extend_from_slice(record);

        let sent = &writer.get_ref()[..];
        let mut theirs = Vec::with_capacity(written.len() + 1);
        bzip2::Decompress::new(false).decompress_vec(sent, &mut theirs).unwrap();
        assert!(theirs == written);
        for (threads, piece) in [(1, 1), (3, 1 << 20)] {
            let source = Awkward::in_pieces(sent, piece).chain(Paused);
            let read = read_until_pause(on_threads(threads).reader(source));
            assert!(read == written, "{} of {} on {threads} threads", read.len(), written.len());
        }
    }
    let packed = writer.finish().unwrap();
    assert!(decode_like_bzip2(&packed).unwrap() == written);
    let mut theirs = Vec::new();
    bzip2::read::BzDecoder::new(&packed[..]).read_to_end(&mut theirs).unwrap();
    assert!(theirs == written);
}

#[test]
fn everything_written_can_be_read_after_each_flush() {
    // So many lengths need every amount of padding.
    let records: Vec<_> = (0..40).map(|len| inputs::text(len * len)).collect();
    check_flushes(single_stream(1), &records);
}

#[test]
fn a_flush_can_follow_whole_blocks_and_meet_the_end_of_one() {
    let records = [inputs::periodic(b"xyz", 99_981), inputs::text(210_000), vec![7]];
    check_flushes(single_stream(1), &records);
    check_flushes(single_stream(3), &records);
    check_flushes(single_stream(1).extreme(), &[inputs::random(3000), inputs::text(3000)]);
}

#[test]
fn a_flushed_block_may_hold_a_false_marker() {
    check_flushes(single_stream(1), &[SPELLS_MARKER.to_vec(), SPELLS_MARKER.repeat(9)]);
}

#[test]
fn a_flush_after_a_partial_write_sends_what_was_taken() {
    let data = inputs::text(250_000);
    let mut writer = single_stream(1).writer(Vec::new());
    let taken = writer.write(&data).unwrap();
    writer.flush().unwrap();
    assert!(taken < data.len());
    let source = writer.get_ref().chain(Paused);
    assert!(read_until_pause(on_threads(1).reader(source)) == data[..taken]);
}

#[test]
fn with_no_flush_the_bytes_are_the_usual_ones() {
    for len in [0, 5, 250_000] {
        let data = inputs::text(len);
        let usual = Compressor::new().level(Level::FASTEST).compress(&data);
        let mut writer = single_stream(2).writer(Vec::new());
        writer.write_all(&data).unwrap();
        assert!(writer.finish().unwrap() == usual);
    }
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "there are no temporary files")]
fn unzip_reads_a_flushed_entry_whole() {
    let data = b"one\ntwo\nthree\n";
    let mut writer = single_stream(1).writer(Vec::new());
    for record in data.split_inclusive(|&byte| byte == b'\n') {
        writer.write_all(record).unwrap();
        writer.flush().unwrap();
    }
    let archive = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&archive, zip_of_one_entry(data, &writer.finish().unwrap())).unwrap();
    let path = archive.path().to_str().unwrap();
    if let Some(unzip) = alfalfa_testkit::run_tool("unzip", &["-p", path], b"") {
        assert!(unzip.status.success(), "{}", String::from_utf8_lossy(&unzip.stderr));
        assert_eq!(unzip.stdout, data);
    }
}

/// An archive whose entry `a` has method 12, which is bzip2.
fn zip_of_one_entry(data: &[u8], packed: &[u8]) -> Vec<u8> {
    let crc = crc_fast::checksum(crc_fast::CrcAlgorithm::Crc32IsoHdlc, data) as u32;
    let word = |value: usize| (value as u32).to_le_bytes();
    let version_flags_method_time = [46, 0, 0, 0, 12, 0, 0, 0, 0x21, 0];
    let name_and_extra_lengths = [1, 0, 0, 0];
    let fields = [
        &version_flags_method_time[..],
        &crc.to_le_bytes(),
        &word(packed.len()),
        &word(data.len()),
        &name_and_extra_lengths,
    ]
    .concat();
    let entry = [b"PK\x03\x04", &fields[..], b"a", packed].concat();
    let directory = [b"PK\x01\x02\x2e\0", &fields[..], &[0; 14], b"a"].concat();
    let counts = b"PK\x05\x06\0\0\0\0\x01\0\x01\0";
    [&entry[..], &directory, counts, &word(directory.len()), &word(entry.len()), &[0, 0]].concat()
}

/// A source that has nothing more for now, and says so.
struct WouldBlock;

impl Read for WouldBlock {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(ErrorKind::WouldBlock.into())
    }
}

#[test]
fn blocks_that_have_arrived_are_given_out_while_the_source_is_idle() {
    let data = inputs::text(350_000);
    let packed = crate::compress_at(1, &data);
    let index = on_threads(1).index(&packed[..]).unwrap();
    let third = &index.blocks()[2];
    let expected = &data[..third.decoded.end as usize];
    let whole = third.bits.end.div_ceil(8) as usize;
    for threads in [1, 4] {
        for sent in [whole, whole + 3, (whole + 9).next_multiple_of(4096)] {
            let mut read = Vec::new();
            let error =
                on_threads(threads).reader(packed[..sent].chain(WouldBlock)).read_to_end(&mut read);
            assert_eq!(error.unwrap_err().kind(), ErrorKind::WouldBlock);
            assert!(read == expected, "{sent} bytes on {threads} threads");
        }
    }
    // A source that blocks without saying so is known by its short read. One block is within the allowance.
    let first = &index.blocks()[0];
    let sent = &packed[..(first.bits.end / 8 + 100) as usize | 1];
    assert!(
        read_until_pause(on_threads(4).reader(sent.chain(Paused)))
            == data[..first.decoded.end as usize]
    );
}

#[test]
fn a_compressor_gives_out_its_full_blocks_while_the_source_is_idle() {
    let data = inputs::text(350_000);
    let sent_on = |threads| {
        let mut sent = Vec::new();
        single_stream(threads).reader(data.chain(WouldBlock)).read_to_end(&mut sent).unwrap_err();
        sent
    };
    let sent = sent_on(4);
    assert!(sent == sent_on(1) && crate::compress_at(1, &data).starts_with(&sent));
    assert!(sent.len() > crate::compress_at(1, &data[..290_000]).len());
}
