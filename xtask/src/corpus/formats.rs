//! The compressed formats that a manifest can list. A new decoder goes into its row of [`FORMATS`].

use std::io;
use std::path::Path;

use alfalfa::bzip2::{Decompressor, Threads};

use crate::files::sha256;

/// Decodes a file on some threads, to the SHA-256 of its contents or to a refusal.
type DecodedDigest = fn(&[u8], usize) -> io::Result<String>;

pub(super) struct Format {
    pub(super) name: &'static str,
    extensions: &'static [&'static str],
    pub(super) decoder: Option<DecodedDigest>,
    pub(super) thread_counts: &'static [usize],
}

const FORMATS: &[Format] = &[
    Format { name: "bz2", extensions: &["bz2"], decoder: Some(bz2), thread_counts: &[1, 2, 8] },
    Format { name: "compress", extensions: &["Z"], decoder: None, thread_counts: &[1] },
    Format { name: "pack", extensions: &["z"], decoder: None, thread_counts: &[1] },
    Format { name: "GIF", extensions: &["gif"], decoder: None, thread_counts: &[1] },
    Format { name: "TIFF", extensions: &["tif", "tiff"], decoder: None, thread_counts: &[1] },
    Format { name: "zip", extensions: &["zip"], decoder: None, thread_counts: &[1] },
];

/// This goes by the name, since a damaged file may have lost its magic number.
pub(super) fn of(path: &Path) -> Option<&'static Format> {
    let extension = path.extension()?.to_str()?;
    FORMATS.iter().find(|format| format.extensions.contains(&extension))
}

fn bz2(file: &[u8], threads: usize) -> io::Result<String> {
    sha256(Decompressor::new().threads(Threads::count(threads)).reader(file))
}
