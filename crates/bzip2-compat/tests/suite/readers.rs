//! The `read` and `bufread` modules.

use std::io::{self, BufReader, Read};

use alfalfa_testkit::inputs::Rng;
use alfalfa_testkit::io::{Moody, patiently};

use crate::{compare, describe, digest, some_data, some_file, some_stream, their_decoding};

fn read_at_random(reader: &mut impl Read, data: &mut Vec<u8>, rng: &mut Rng) -> io::Result<()> {
    loop {
        let mut buffer = vec![0; rng.skewed(20_000)];
        match patiently(|| reader.read(&mut buffer))? {
            0 if !buffer.is_empty() => return Ok(()),
            len => data.extend_from_slice(&buffer[..len]),
        }
    }
}

fn buffered<'a>(bytes: &'a [u8], rng: &mut Rng) -> BufReader<Moody<&'a [u8]>> {
    BufReader::with_capacity(1 + rng.skewed(50_000), Moody::new(bytes, rng.word()))
}

on_both_crates! {
    /// The data and the verdict, twice over, since an end must repeat.
    fn outcome(reader: &mut impl Read, rng: &mut Rng) -> Result<String, String> {
        let mut data = Vec::new();
        read_at_random(reader, &mut data, rng).map_err(describe::<bz::Error>)?;
        read_at_random(reader, &mut data, rng).unwrap();
        Ok(digest(&data))
    }

    pub(super) fn one_stream(rng: &mut Rng) -> Result<String, String> {
        let file = some_file(rng);
        let mut reader = bz::bufread::BzDecoder::new(buffered(&file, rng));
        let data = outcome(&mut reader, rng)?;
        let totals = [reader.total_in(), reader.total_out()];
        let mut rest = Vec::new();
        read_at_random(&mut reader.into_inner(), &mut rest, rng).unwrap();

        let mut reader = bz::read::BzDecoder::new(Moody::new(&file[..], rng.word()));
        assert_eq!(outcome(&mut reader, rng)?, data);
        assert_eq!([reader.total_in(), reader.total_out()], totals);
        Ok(format!("{data}, {totals:?}, then {}", digest(&rest)))
    }

    pub(super) fn all_streams(rng: &mut Rng) -> [Result<String, String>; 2] {
        let file = [some_stream(rng), some_file(rng)].concat();
        [
            outcome(&mut bz::bufread::MultiBzDecoder::new(buffered(&file, rng)), rng),
            outcome(&mut bz::read::MultiBzDecoder::new(&file[..]), rng),
        ]
    }

    pub(super) fn encoding(rng: &mut Rng) -> String {
        let data = some_data(rng);
        let level = bz::Compression::new(1 + rng.below(9) as u32);
        let mut reader = bz::read::BzEncoder::new(Moody::new(&data[..], rng.word()), level);
        let mut packed = Vec::new();
        read_at_random(&mut reader, &mut packed, rng).unwrap();
        assert!(their_decoding(&packed) == data);
        assert_eq!(reader.total_out(), packed.len() as u64);
        format!("{:?}, {}", &packed[..4], reader.total_in())
    }

    /// What is given before the error, wherever a short file is cut.
    pub(super) fn truncations(rng: &mut Rng) -> Vec<String> {
        let file = some_stream(rng);
        let cuts = (0..14).chain(file.len() - 14..file.len());
        let read = |len| {
            let mut data = Vec::new();
            let error = bz::read::MultiBzDecoder::new(&file[..len]).read_to_end(&mut data).err();
            format!("{len}: {}, {:?}", digest(&data), error.map(describe::<bz::Error>))
        };
        cuts.map(read).collect()
    }
}

#[test]
fn a_decoder_reads_one_stream_and_leaves_the_rest() {
    compare(200, ours::one_stream, theirs::one_stream);
}

#[test]
fn a_multi_decoder_reads_every_stream_and_nothing_else() {
    compare(120, ours::all_streams, theirs::all_streams);
}

#[test]
fn an_encoder_writes_one_stream_at_its_level() {
    compare(60, ours::encoding, theirs::encoding);
}

#[test]
fn a_truncated_file_gives_its_whole_blocks_and_then_an_error() {
    compare(10, ours::truncations, theirs::truncations);
}

#[test]
fn a_block_with_a_wrong_checksum_gives_none_of_its_data() {
    let mut file = alfalfa_bzip2::compress(b"hello");
    file[10] ^= 1;
    let mut data = Vec::new();
    let result = alfalfa_bzip2_compat::read::BzDecoder::new(&file[..]).read_to_end(&mut data);
    assert!(data.is_empty());
    let theirs = bzip2::read::BzDecoder::new(&file[..]).read_to_end(&mut data);
    assert_eq!(
        result.map_err(describe::<alfalfa_bzip2_compat::Error>),
        theirs.map_err(describe::<bzip2::Error>)
    );
}
