//! Streams a .tar.bz2 through the `tar` crate, in both directions.
//!
//! `cargo run --example tarball -- pack FOLDER ARCHIVE`, or `unpack ARCHIVE FOLDER`.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use alfalfa_bzip2::{Compressor, Decompressor};

fn pack<W: Write>(folder: &Path, sink: W) -> io::Result<W> {
    let mut archive = tar::Builder::new(Compressor::new().writer(sink));
    archive.append_dir_all(".", folder)?;
    // A drop would finish the stream too, but could not report an error.
    archive.into_inner()?.finish()
}

fn unpack(source: impl Read, folder: &Path) -> io::Result<()> {
    let mut archive = tar::Archive::new(Decompressor::new().reader(source));
    archive.unpack(folder)?;
    // tar stops at its own end marker, before the stream's CRC has been checked.
    io::copy(&mut archive.into_inner(), &mut io::sink())?;
    Ok(())
}

fn main() -> io::Result<()> {
    match &std::env::args_os().skip(1).collect::<Vec<_>>()[..] {
        [verb, from, to] if verb == "pack" => pack(from.as_ref(), File::create_new(to)?).map(drop),
        [verb, from, to] if verb == "unpack" => unpack(File::open(from)?, to.as_ref()),
        _ => Err(io::Error::other("usage: pack FOLDER ARCHIVE, or unpack ARCHIVE FOLDER")),
    }
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "there are no temporary files")]
fn a_folder_comes_back_and_a_cut_archive_fails() -> io::Result<()> {
    let (from, to) = (tempfile::tempdir()?, tempfile::tempdir()?);
    let text = include_bytes!("tarball.rs");
    std::fs::write(from.path().join("text"), text)?;

    let packed = pack(from.path(), Vec::new())?;
    unpack(&packed[..], to.path())?;
    assert_eq!(std::fs::read(to.path().join("text"))?, text);

    let error = unpack(&packed[..packed.len() - 1], to.path()).unwrap_err();
    assert_eq!(error.kind(), io::ErrorKind::UnexpectedEof);
    Ok(())
}
