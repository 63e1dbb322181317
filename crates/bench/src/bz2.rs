//! The .bz2 crates, at level 9.
//!
//! They stream, which spares them the page faults of holding a whole file, and where a decoder lends
//! its buffer the output is written straight from it.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};

/// Few system calls, and still inside the L2 cache.
const BUFFER_LEN: usize = 128 << 10;

pub(crate) fn pbz2_compress(input: File, output: File, threads: usize) -> io::Result<()> {
    let output = BufWriter::with_capacity(BUFFER_LEN, output);
    if threads == 1 {
        let mut encoder = pbz2::EncoderWriter::new(output, pbz2::Level::BEST);
        pour(buffered(input), &mut encoder)?;
        return encoder.finish()?.flush();
    }
    let mut encoder = pbz2::ParallelEncoder::with_threads(output, pbz2::Level::BEST, threads);
    let metadata = input.metadata()?;
    if metadata.is_file() {
        // Its own command gives this hint too.
        encoder.expect_input_bytes(metadata.len());
    }
    pour(buffered(input), &mut encoder)?;
    encoder.finish()?.flush()
}

pub(crate) fn pbz2_decompress(input: File, output: File, threads: usize) -> io::Result<()> {
    match threads {
        1 => pour(buffered(pbz2::DecoderReader::new(input)), output),
        _ => pour(pbz2::ParallelDecoder::with_threads(input, threads), output),
    }
}

pub(crate) fn bz2ngrs_compress(input: File, output: File, _threads: usize) -> io::Result<()> {
    let mut encoder = bz2ngrs::CompressWriter::new(output, bz2ngrs::Compression::BEST);
    pour(buffered(input), &mut encoder)?;
    encoder.finish()?.flush()
}

pub(crate) fn bz2ngrs_decompress(input: File, output: File, _threads: usize) -> io::Result<()> {
    pour(bz2ngrs::DecompressReader::new(input), output)
}

pub(crate) fn mibz2_decompress(input: File, output: File, threads: usize) -> io::Result<()> {
    let decoder = match threads {
        1 => mibz2::BzReader::new(input),
        _ => mibz2::BzReader::parallel(input, threads),
    };
    pour(buffered(decoder), output)
}

fn buffered(source: impl Read) -> impl BufRead {
    BufReader::with_capacity(BUFFER_LEN, source)
}

/// Unlike `io::copy`, this never goes through a buffer of its own.
fn pour(mut source: impl BufRead, mut sink: impl Write) -> io::Result<()> {
    loop {
        let chunk = source.fill_buf()?;
        let len = chunk.len();
        if len == 0 {
            return Ok(());
        }
        sink.write_all(chunk)?;
        source.consume(len);
    }
}
