//! The codecs that every file goes through. A new codec is a new row of [`CODECS`].

use alfalfa::bzip2::{Compressor, Decompressor, Level, Threads};
use alfalfa::rle::{byte_runs, zero_runs};
use alfalfa::{bwt, mtf};
use anyhow::{Context, Result, bail};

use crate::measure::timed;
use crate::single_table::HuffmanCoded;

pub(super) struct Codec {
    pub(super) name: &'static str,
    pub(super) round_trip: fn(&[u8]) -> Result<Cost>,
}

pub(super) const CODECS: &[Codec] = &[
    Codec { name: "bzip2 -1", round_trip: |data| bzip2(data, 1, 1) },
    Codec { name: "bzip2 -9", round_trip: |data| bzip2(data, 9, 1) },
    Codec { name: "bzip2 -9 -n2", round_trip: |data| bzip2(data, 9, 2) },
    Codec {
        name: "huffman",
        round_trip: |data| {
            let encode = || HuffmanCoded::encode(data, 256);
            round_trip(data, encode, HuffmanCoded::size, HuffmanCoded::decode)
        },
    },
    Codec {
        name: "mtf",
        round_trip: |data| {
            round_trip(data, || Ok(mtf::encode(data)), Vec::len, |ranks| Ok(mtf::decode(ranks)))
        },
    },
    Codec {
        name: "byte runs",
        round_trip: |data| {
            let encode = || Ok(byte_runs::encode(data));
            round_trip(data, encode, Vec::len, |runs| Ok(byte_runs::decode(runs)?))
        },
    },
    Codec {
        name: "zero runs",
        round_trip: |data| {
            let encode = || Ok(zero_runs::encode(data));
            // The symbols are meant for an entropy coder. Here each counts as the `u16` it is.
            let size = |symbols: &Vec<u16>| size_of_val(&symbols[..]);
            round_trip(data, encode, size, |symbols| Ok(zero_runs::decode(symbols)?))
        },
    },
    Codec {
        name: "bwt",
        round_trip: |data| {
            round_trip(
                data,
                || Ok(bwt::encode(data)?),
                |(column, _)| column.len() + size_of::<u32>(),
                |(column, origin)| Ok(bwt::decode(column, *origin)?),
            )
        },
    },
];

/// What one round trip took, or several added up.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cost {
    pub(super) plain_size: u64,
    pub(super) encoded_size: u64,
    pub(super) encode_seconds: f64,
    pub(super) decode_seconds: f64,
}

fn bzip2(data: &[u8], level: u8, threads: usize) -> Result<Cost> {
    let level = Level::new(level).expect("the table holds levels from 1 to 9");
    round_trip(
        data,
        || Ok(Compressor::new().level(level).threads(Threads::count(threads)).compress(data)),
        Vec::len,
        |stream| Ok(Decompressor::new().threads(Threads::count(threads)).decompress(stream)?),
    )
}

fn round_trip<T>(
    data: &[u8],
    encode: impl FnOnce() -> Result<T>,
    size: impl FnOnce(&T) -> usize,
    decode: impl FnOnce(&T) -> Result<Vec<u8>>,
) -> Result<Cost> {
    let (encoded, encode_seconds) = timed(encode);
    let encoded = encoded.context("encoding failed")?;
    let (decoded, decode_seconds) = timed(|| decode(&encoded));
    let decoded = decoded.context("decoding failed")?;
    if decoded != data {
        let same = decoded.iter().zip(data).take_while(|(got, wanted)| got == wanted).count();
        bail!("{} bytes came back as {}, which differ at byte {same}", data.len(), decoded.len());
    }
    let (plain_size, encoded_size) = (data.len() as u64, size(&encoded) as u64);
    Ok(Cost { plain_size, encoded_size, encode_seconds, decode_seconds })
}

#[test]
fn a_lossy_codec_fails() {
    let result = round_trip(b"abc", || Ok(b"abd".to_vec()), Vec::len, |bytes| Ok(bytes.clone()));
    assert!(result.unwrap_err().to_string().contains("differ at byte 2"));
}
