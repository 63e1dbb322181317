//! `--analyze`: how far each scheme gets on some data.

use std::io::{self, Read};

use alfalfa::bits::BitString;
use alfalfa::bzip2::{self, Threads};
use alfalfa::huffman::{self, pack};
use alfalfa::lzw::{self, Dialect};
use alfalfa::{alf, arith, entropy, mtf, rle, tunstall};
use serde_json::json;

use crate::table::{self, row};

/// The schemes work in memory, so no more than this is looked at.
const LONGEST: usize = 64 << 20;

type Scheme = fn(&[u8], &Threads) -> io::Result<usize>;

const SCHEMES: &[(&str, Scheme)] = &[
    ("bit runs", |data, _| {
        Ok(rle::bit_runs::encode(&BitString::from_bytes(data.to_vec())).as_bytes().len())
    }),
    ("byte runs", |data, _| Ok(rle::byte_runs::encode(data).len())),
    ("packbits", |data, _| Ok(rle::packbits::encode(data).len())),
    ("tunstall", |data, _| Ok(tunstall::encode(data).len())),
    ("huffman (no table)", |data, _| Ok(huffman_size(data))),
    ("arithmetic", |data, _| Ok(arith::encode(data).len())),
    ("pack", |data, _| Ok(pack::compress(data)?.len())),
    ("mtf + pack", |data, _| Ok(pack::compress(&mtf::encode(data))?.len())),
    ("bwt + mtf + pack", |data, _| {
        Ok(pack::compress(&mtf::encode(&alfalfa::bwt::encode(data)?.0))?.len())
    }),
    ("lzw (GIF)", |data, _| Ok(lzw::encode(data, &Dialect::gif(8)?)?.len())),
    ("Z", |data, _| Ok(lzw::unix::compress(data).len())),
    ("bz2", |data, threads| {
        Ok(bzip2::Compressor::new().threads(threads.clone()).compress(data).len())
    }),
    ("alf", |data, threads| {
        Ok(alf::Compressor::new().threads(threads.clone()).compress(data).len())
    }),
];

fn huffman_size(data: &[u8]) -> usize {
    let frequencies = entropy::frequencies(data);
    let lengths = huffman::code_lengths(&frequencies);
    frequencies
        .iter()
        .zip(lengths)
        .map(|(count, length)| count * u64::from(length))
        .sum::<u64>()
        .div_ceil(8) as usize
}

pub(crate) struct Analysis {
    len: usize,
    is_partial: bool,
    entropies: [f64; 3],
    sizes: Vec<(&'static str, usize)>,
}

impl Analysis {
    pub(crate) fn of(source: impl Read, threads: &Threads) -> io::Result<Self> {
        let mut data = Vec::new();
        let is_partial = source.take(LONGEST as u64 + 1).read_to_end(&mut data)? > LONGEST;
        data.truncate(LONGEST);
        let sizes = SCHEMES
            .iter()
            .map(|&(name, size)| Ok((name, size(&data, threads)?)))
            .collect::<io::Result<_>>()?;
        let entropies = [0, 1, 2].map(|order| entropy::conditional(&data, order));
        Ok(Self { len: data.len(), is_partial, entropies, sizes })
    }

    fn bits_per_byte(&self, size: usize) -> Option<f64> {
        (self.len > 0).then(|| 8.0 * size as f64 / self.len as f64)
    }

    pub(crate) fn to_text(&self, name: &str) -> String {
        let mut rows = vec![row!["", "bytes", "bits/byte"]];
        for (order, bits) in self.entropies.iter().enumerate() {
            rows.push(row![
                format!("entropy, order {order}"),
                (bits * self.len as f64 / 8.0).ceil(),
                format!("{bits:.3}")
            ]);
        }
        for &(scheme, size) in &self.sizes {
            rows.push(row![
                scheme,
                size,
                self.bits_per_byte(size).map_or("-".into(), |bits| format!("{bits:.3}"))
            ]);
        }
        let which = if self.is_partial { "the first " } else { "" };
        format!("{name}: {which}{} bytes\n{}", self.len, table::render("lrr", &rows))
    }

    pub(crate) fn to_json(&self, name: &str) -> serde_json::Value {
        let scheme = |&(name, size)| json!({ "name": name, "bytes": size, "bits_per_byte": self.bits_per_byte(size) });
        let schemes: Vec<_> = self.sizes.iter().map(scheme).collect();
        json!({ "file": name, "bytes": self.len, "partial": self.is_partial, "entropy": self.entropies, "schemes": schemes })
    }
}
