//! Searches a compressed file without unpacking it to memory or disk.
//!
//! `cargo run --example search -- PATTERN FILE` prints the decoded offset of each match.

use std::fs::File;
use std::io::{self, Read, Write};

use alfalfa::Decompressor;
use alfalfa::search::{Kmp, Matcher};

fn search(pattern: &[u8], compressed: impl Read, mut output: impl Write) -> io::Result<()> {
    let decoded = Decompressor::new().reader(compressed);
    Kmp::new(pattern).find_in_reader(decoded).try_for_each(|offset| writeln!(output, "{}", offset?))
}

fn main() -> io::Result<()> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [pattern, path] = &arguments[..] else {
        return Err(io::Error::other("usage: search PATTERN FILE"));
    };
    search(pattern.as_encoded_bytes(), File::open(path)?, io::stdout().lock())
}

#[test]
fn it_finds_matches_across_streams_and_reports_damage() -> io::Result<()> {
    let packed = [b"a bana", b"na bar"].map(|part| alfalfa::bzip2::compress(part)).concat();
    let mut output = Vec::new();
    search(b"ana", &packed[..], &mut output)?;
    assert_eq!(output, b"3\n5\n");
    assert!(search(b"ana", &packed[..20], io::sink()).is_err());
    Ok(())
}
