//! `rival NAME -z|-d [-n THREADS]` runs a rival crate from standard input to standard output.

mod bz2;

use std::fs::File;
use std::io;
use std::os::fd::AsFd;

use anyhow::{Context, Result, bail};

/// Takes the input, the output and the number of threads.
type Driver = fn(File, File, usize) -> io::Result<()>;

const DRIVERS: &[(&str, &str, Driver)] = &[
    ("pbz2", "-z", bz2::pbz2_compress),
    ("pbz2", "-d", bz2::pbz2_decompress),
    ("bz2ngrs", "-z", bz2::bz2ngrs_compress),
    ("bz2ngrs", "-d", bz2::bz2ngrs_decompress),
    ("mibz2", "-d", bz2::mibz2_decompress),
];

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let (name, mode, threads) = match &args[..] {
        [name, mode] => (name, mode, 1),
        [name, mode, flag, threads] if flag == "-n" => (name, mode, threads.parse()?),
        _ => bail!("usage: rival NAME -z|-d [-n THREADS]"),
    };
    let (.., driver) = DRIVERS
        .iter()
        .find(|row| row.0 == name && row.1 == mode)
        .with_context(|| format!("there is no driver for {name} {mode}"))?;
    Ok(driver(unbuffered(io::stdin())?, unbuffered(io::stdout())?, threads)?)
}

/// `Stdout` searches what it is given for line ends, which would be charged to the rival.
fn unbuffered(stream: impl AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}
