//! `weezl -z|-d CODE_SIZE|tiff` runs weezl from standard input to standard output, on a bare GIF or
//! TIFF code stream.
//!
//! It streams through one buffer, which spares it the page faults of holding a whole file. The buffer
//! is not weezl's default, which is far larger than the cache.

use alfalfa_bench::{BUFFER_LEN, buffered, standard_streams};
use anyhow::{Result, bail};
use weezl::BitOrder::{Lsb, Msb};
use weezl::decode::Decoder;
use weezl::encode::Encoder;

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    match Vec::from_iter(args.iter().map(String::as_str))[..] {
        ["-z", "tiff"] => encode(Encoder::with_tiff_size_switch(Msb, 8)),
        ["-d", "tiff"] => decode(Decoder::with_tiff_size_switch(Msb, 8)),
        ["-z", code_size] => encode(Encoder::new(Lsb, code_size.parse()?)),
        ["-d", code_size] => decode(Decoder::new(Lsb, code_size.parse()?)),
        _ => bail!("usage: weezl -z|-d CODE_SIZE|tiff"),
    }
}

fn encode(mut encoder: Encoder) -> Result<()> {
    let (input, output) = standard_streams()?;
    let mut stream = encoder.into_stream(output);
    stream.set_buffer_size(BUFFER_LEN);
    Ok(stream.encode_all(buffered(input)).status?)
}

fn decode(mut decoder: Decoder) -> Result<()> {
    let (input, output) = standard_streams()?;
    let mut stream = decoder.into_stream(output);
    stream.set_buffer_size(BUFFER_LEN);
    Ok(stream.decode_all(buffered(input)).status?)
}
