//! `inside FILE...` measures what cannot be seen from outside a process, and prints rows of
//! `table<TAB>cell<TAB>...`. The first row of each table is its heading.

mod serial;

use std::hint::black_box;
use std::io::Read;
use std::time::Instant;

use alfalfa_bzip2::{Compressor, Decompressor, Threads};
use alfalfa_testkit::inputs;
use anyhow::Result;

const ROUNDS: usize = 5;

fn main() -> Result<()> {
    let files = std::env::args_os().skip(1).map(std::fs::read).collect::<Result<Vec<_>, _>>()?;
    cliffs(&files[0]);
    small_inputs(&files);
    serial::report(&files.concat())
}

/// The best time of each job, in seconds. They take turns.
fn best_times<const N: usize>(mut jobs: [&mut dyn FnMut(); N]) -> [f64; N] {
    let mut best = [f64::INFINITY; N];
    for _ in 0..ROUNDS {
        for (job, best) in jobs.iter_mut().zip(&mut best) {
            let start = Instant::now();
            job();
            *best = best.min(start.elapsed().as_secs_f64());
        }
    }
    best
}

fn cliffs(text: &[u8]) {
    let text = &text[..text.len().min(2_700_000)];
    let title = "Time a byte on awkward input, as a multiple of the first file's";
    println!("{title}\tInput\tCompress\tDecompress");
    let mut compressor = Compressor::new().threads(Threads::count(1));
    let mut decompressor = Decompressor::new().threads(Threads::count(1));
    let repeats = [
        ("the first file's first 1,000 bytes, repeated", 1000),
        ("its first 400,000, repeated", 400_000),
    ];
    let repeats = repeats
        .map(|(name, unit)| (name, inputs::periodic(&text[..unit.min(text.len())], text.len())));
    for (kind, data) in inputs::every_kind(text.len()).into_iter().skip(1).chain(repeats) {
        let packed = [text, &data].map(|data| compressor.compress(data));
        let (compressor, decompressor) =
            (std::cell::RefCell::new(&mut compressor), std::cell::RefCell::new(&mut decompressor));
        let pack = |data: &[u8]| drop(black_box(compressor.borrow_mut().compress(data)));
        let unpack = |packed: &[u8]| drop(black_box(decompressor.borrow_mut().decompress(packed)));
        let [pack_text, pack_data, unpack_text, unpack_data] = best_times([
            &mut || pack(text),
            &mut || pack(&data),
            &mut || unpack(&packed[0]),
            &mut || unpack(&packed[1]),
        ]);
        println!("{title}\t{kind}\t{:.2}\t{:.2}", pack_data / pack_text, unpack_data / unpack_text);
    }
}

fn small_inputs(files: &[Vec<u8>]) {
    let samples: Vec<&[u8]> =
        files.iter().flat_map(|file| file.chunks(1000).step_by(file.len() / 30_000 + 1)).collect();
    let packed: Vec<_> = samples.iter().map(|sample| alfalfa_bzip2::compress(sample)).collect();
    let drain =
        |mut reader: Box<dyn Read + '_>| drop(black_box(reader.read_to_end(&mut Vec::new())));
    let times = best_times([
        &mut || samples.iter().for_each(|sample| drop(black_box(alfalfa_bzip2::compress(sample)))),
        &mut || {
            samples.iter().for_each(|&sample| {
                drain(Box::new(bzip2::bufread::BzEncoder::new(sample, bzip2::Compression::best())))
            })
        },
        &mut || packed.iter().for_each(|packed| drop(black_box(alfalfa_bzip2::decompress(packed)))),
        &mut || {
            packed
                .iter()
                .for_each(|packed| drain(Box::new(bzip2::bufread::BzDecoder::new(&packed[..]))))
        },
    ]);
    let title = "Microseconds for one call on 1 kB";
    println!("{title}\tJob\talfalfa\tthe bzip2 crate\tLead");
    for (job, times) in ["compress", "decompress"].into_iter().zip(times.chunks(2)) {
        let [ours, theirs] =
            [times[0], times[1]].map(|seconds| seconds * 1e6 / samples.len() as f64);
        println!("{title}\t{job}\t{ours:.1}\t{theirs:.1}\t{:.2}", theirs / ours);
    }
}
