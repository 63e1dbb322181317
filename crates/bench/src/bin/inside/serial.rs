//! The share of the work that only the calling thread can do.
//!
//! The caller also runs blocks whenever it would otherwise wait. So here it is never made to wait: it
//! pauses after each piece, and the end of the input is withheld. Its CPU time is then the serial work,
//! reading from a file included.

use std::io::{Read, Seek, Write};
use std::time::{Duration, Instant};

use alfalfa_bench::BUFFER_LEN;
use alfalfa_bzip2::{Compressor, Decompressor, Threads};
use alfalfa_stream::{Codec, Status, Then};
use anyhow::{Context, Result};

/// Enough that the pipeline is never full at the pace of the pauses.
const THREADS: usize = 4;
/// The footer, on meeting which the decompressor would finish the last block itself.
const WITHHELD: usize = 11;

pub(crate) fn report(plain: &[u8]) -> Result<()> {
    let title = "Parallel work";
    println!("{title}\tJob\tTwo threads over one\tSerial share\tCores it allows for");
    let compressor = |threads| Compressor::new().threads(Threads::count(threads));
    let decompressor = |threads| Decompressor::new().threads(Threads::count(threads));
    let packed = compressor(2).compress(plain);
    let rows = [
        ("compress", measure(compressor, plain)?),
        ("decompress", measure(decompressor, &packed)?),
    ];
    for (job, (speed_up, share)) in rows {
        println!("{title}\t{job}\t{speed_up:.2}\t{:.1}%\t{:.0}", share * 100.0, 1.0 / share);
    }
    Ok(())
}

fn measure<C: Codec<Error: Into<std::io::Error>>>(
    codec: impl Fn(usize) -> C,
    input: &[u8],
) -> Result<(f64, f64)> {
    let mut file = tempfile::tempfile()?;
    file.write_all(&input[..input.len() - WITHHELD])?;
    let mut run = |threads, pause: Duration| -> Result<(f64, f64)> {
        file.rewind()?;
        let (mut codec, mut buffer) = (codec(threads), vec![0; BUFFER_LEN]);
        let (start, cpu_start) = (Instant::now(), thread_cpu_seconds()?);
        for piece in 1.. {
            let len @ 1.. = file.read(&mut buffer)? else { break };
            let mut input = &buffer[..len];
            while codec.advance(&mut input, Then::More).map_err(Into::into)? == Status::Output {}
            if piece % 2 == 0 {
                std::thread::sleep(pause * 2);
            }
        }
        Ok((start.elapsed().as_secs_f64(), thread_cpu_seconds()? - cpu_start))
    };
    let mut best = [f64::INFINITY; 2];
    for round in 0..6 {
        best[round % 2] = best[round % 2].min(run(1 + round % 2, Duration::ZERO)?.0);
    }
    let pieces = input.len().div_ceil(BUFFER_LEN);
    let (_, serial) = run(THREADS, Duration::from_secs_f64(3.0 * best[0] / pieces as f64))?;
    Ok((best[0] / best[1], serial / best[0]))
}

fn thread_cpu_seconds() -> Result<f64> {
    // The figure is brought up to date when the thread leaves its processor.
    std::thread::sleep(Duration::from_micros(1));
    let figures =
        std::fs::read_to_string("/proc/thread-self/schedstat").context("this takes Linux")?;
    Ok(figures.split(' ').next().unwrap_or_default().parse::<f64>()? / 1e9)
}
