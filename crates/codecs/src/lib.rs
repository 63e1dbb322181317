//! The codecs that every file goes through. A new codec is a new row of [`CODECS`].

use alfalfa::bits::BitString;
use alfalfa::bzip2::{Compressor, Decompressor, Level, Threads};
use alfalfa::huffman::{self, pack};
use alfalfa::lzw::unix::{self, MaxBits};
use alfalfa::lzw::{self, Dialect};
use alfalfa::rle::{bit_runs, byte_runs, packbits, zero_runs};
use alfalfa::{alf, arith, bwt, mtf, tunstall};
use anyhow::{Context, Result, bail};

use super::measured::Cost;
use crate::measure::timed;
use crate::single_table::HuffmanCoded;

/// The longest input that the slow codecs are given, so that a whole corpus stays quick.
pub(super) const SLOW_CODEC_LIMIT: usize = 512 << 10;

pub(super) struct Codec {
    pub(super) name: &'static str,
    pub(super) encode: fn(&[u8]) -> Result<Encoded>,
    pub(super) is_slow: bool,
}

impl Codec {
    /// Fails unless `data` comes back whole.
    pub(super) fn round_trip(&self, data: &[u8]) -> Result<Cost> {
        let encoded = (self.encode)(data).context("encoding failed")?;
        let (decoded, decode_seconds) = timed(encoded.decode);
        let decoded = decoded.context("decoding failed")?;
        if decoded != data {
            let same = decoded.iter().zip(data).take_while(|(got, wanted)| got == wanted).count();
            bail!(
                "{} bytes came back as {}, which differ at byte {same}",
                data.len(),
                decoded.len()
            );
        }
        Ok(Cost {
            plain_size: data.len() as u64,
            encoded_size: encoded.bytes.len() as u64,
            encode_seconds: encoded.seconds,
            decode_seconds,
        })
    }
}

/// What a codec made of an input, and the way back.
pub(super) struct Encoded {
    pub(super) bytes: Vec<u8>,
    seconds: f64,
    decode: Box<dyn FnOnce() -> Result<Vec<u8>>>,
}

pub(super) const CODECS: &[Codec] = &[
    fast("bzip2 -1", |data| bzip2(data, 1, 1)),
    fast("bzip2 -9", |data| bzip2(data, 9, 1)),
    fast("bzip2 -9 -n2", |data| bzip2(data, 9, 2)),
    slow("bzip2 -9 -e", |data| {
        let encode = || Ok(Compressor::new().extreme().compress(data));
        encoded(encode, Vec::clone, |stream| Ok(alfalfa::bzip2::decompress(stream)?))
    }),
    fast("alf", |data| alf_with(data, alf::Compressor::new())),
    slow("alf -e", |data| alf_with(data, alf::Compressor::new().extreme())),
    slow("arith", |data| {
        encoded(|| Ok(arith::encode(data)), Vec::clone, |coded| Ok(arith::decode(coded)?))
    }),
    fast("compress", |data| compress(data, 16)),
    fast("compress -b10", |data| compress(data, 10)),
    fast("lzw gif", |data| lzw(data, &Dialect::gif(8)?)),
    fast("lzw tiff", |data| lzw(data, &Dialect::TIFF)),
    fast("lzw old tiff", |data| lzw(data, &Dialect::OLD_TIFF)),
    // With early change, PDF's LZW is TIFF's.
    fast("lzw pdf, late change", |data| lzw(data, &Dialect::pdf(false))),
    fast("lzw textbook", |data| lzw(data, &Dialect::textbook(&Vec::from_iter(0..=u8::MAX), 12)?)),
    fast("pack", |data| {
        encoded(|| Ok(pack::compress(data)?), Vec::clone, |file| Ok(pack::decompress(file)?))
    }),
    fast("huffman", |data| {
        let encode = || HuffmanCoded::encode(data, 256);
        encoded(encode, HuffmanCoded::to_bytes, HuffmanCoded::decode)
    }),
    fast("huffman blocks", |data| {
        encoded(|| Ok(huffman::encode(data)), Vec::clone, |coded| Ok(huffman::decode(coded)?))
    }),
    slow("huffman trie", huffman_trie),
    slow("tunstall", |data| {
        encoded(|| Ok(tunstall::encode(data)), Vec::clone, |words| Ok(tunstall::decode(words)?))
    }),
    fast("mtf", |data| {
        encoded(|| Ok(mtf::encode(data)), Vec::clone, |ranks| Ok(mtf::decode(ranks)))
    }),
    fast("byte runs", |data| {
        encoded(|| Ok(byte_runs::encode(data)), Vec::clone, |runs| Ok(byte_runs::decode(runs)?))
    }),
    fast("zero runs", |data| {
        let encode = || Ok(zero_runs::encode(data));
        // The symbols are meant for an entropy coder. Here each counts as the `u16` it is.
        let to_bytes =
            |symbols: &Vec<u16>| symbols.iter().flat_map(|symbol| symbol.to_le_bytes()).collect();
        encoded(encode, to_bytes, |symbols| Ok(zero_runs::decode(symbols)?))
    }),
    fast("packbits", |data| {
        encoded(|| Ok(packbits::encode(data)), Vec::clone, |runs| Ok(packbits::decode(runs)?))
    }),
    slow("bit runs", |data| {
        encoded(
            || Ok(bit_runs::encode(&BitString::from_bytes(data.to_vec()))),
            |runs| runs.as_bytes().to_vec(),
            |runs| Ok(bit_runs::decode(runs)?.as_bytes().to_vec()),
        )
    }),
    fast("bwt", |data| {
        encoded(
            || Ok(bwt::encode(data)?),
            column_and_row,
            |(column, origin)| Ok(bwt::decode(column, *origin)?),
        )
    }),
    slow("bwt, end marker", |data| {
        encoded(
            || Ok(bwt::marked::encode(data)?),
            column_and_row,
            |(column, marker)| Ok(bwt::marked::decode(column, *marker)?),
        )
    }),
];

const fn fast(name: &'static str, encode: fn(&[u8]) -> Result<Encoded>) -> Codec {
    Codec { name, encode, is_slow: false }
}

const fn slow(name: &'static str, encode: fn(&[u8]) -> Result<Encoded>) -> Codec {
    Codec { name, encode, is_slow: true }
}

fn column_and_row((column, row): &(Vec<u8>, usize)) -> Vec<u8> {
    [&column[..], &(*row as u32).to_le_bytes()].concat()
}

fn alf_with(data: &[u8], mut compressor: alf::Compressor) -> Result<Encoded> {
    encoded(|| Ok(compressor.compress(data)), Vec::clone, |file| Ok(alf::decompress(file)?))
}

fn bzip2(data: &[u8], level: u8, threads: usize) -> Result<Encoded> {
    let level = Level::new(level).expect("the table holds levels from 1 to 9");
    encoded(
        || Ok(Compressor::new().level(level).threads(Threads::count(threads)).compress(data)),
        Vec::clone,
        move |stream| {
            Ok(Decompressor::new().threads(Threads::count(threads)).decompress(stream)?)
        },
    )
}

fn compress(data: &[u8], max_bits: u8) -> Result<Encoded> {
    let max_bits = MaxBits::new(max_bits).expect("the table holds widths from 10 to 16");
    encoded(
        || Ok(unix::Compressor::new().max_bits(max_bits).compress(data)),
        Vec::clone,
        |file| Ok(unix::decompress(file)?),
    )
}

fn lzw(data: &[u8], dialect: &Dialect) -> Result<Encoded> {
    let encode = || Ok(lzw::encode(data, dialect)?);
    let dialect = dialect.clone();
    encoded(encode, Vec::clone, move |codes| Ok(lzw::decode(codes, &dialect)?))
}

/// The size is that of the codewords alone, as in a textbook.
fn huffman_trie(data: &[u8]) -> Result<Encoded> {
    let encode = || {
        let mut counts = [0; 256];
        for &byte in data {
            counts[usize::from(byte)] += 1;
        }
        let trie = huffman::code_trie((0..=u8::MAX).zip(counts).filter(|&(_, count)| count > 0));
        Ok((trie.encode(data)?, trie))
    };
    encoded(encode, |(bits, _)| bits.as_bytes().to_vec(), |(bits, trie)| Ok(trie.decode(bits)?))
}

/// Times `encode`. Turning its result into bytes is not timed.
fn encoded<T: 'static>(
    encode: impl FnOnce() -> Result<T>,
    to_bytes: impl FnOnce(&T) -> Vec<u8>,
    decode: impl FnOnce(&T) -> Result<Vec<u8>> + 'static,
) -> Result<Encoded> {
    let (result, seconds) = timed(encode);
    let result = result?;
    Ok(Encoded { bytes: to_bytes(&result), seconds, decode: Box::new(move || decode(&result)) })
}

#[test]
fn a_lossy_codec_fails() {
    let lossy =
        fast("lossy", |_| encoded(|| Ok(b"abd".to_vec()), Vec::clone, |bytes| Ok(bytes.clone())));
    assert!(lossy.round_trip(b"abc").unwrap_err().to_string().contains("differ at byte 2"));
}
