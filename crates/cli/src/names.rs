//! What outputs are called. Names are compared as bytes, since they need not be UTF-8.

use std::path::{Path, PathBuf};

use alfalfa::Format;

use crate::platform;

/// The extensions besides each format's own, and what takes their place on decompression.
const ALIASES: [(Format, &str, &str); 5] = [
    (Format::Bzip2, "bz", ""),
    (Format::Bzip2, "tbz2", "tar"),
    (Format::Bzip2, "tbz", "tar"),
    (Format::Compress, "taZ", "tar"),
    (Format::Compress, "taz", "tar"),
];

/// The format, the extension and its replacement, if `path` ends in one of ours.
pub(crate) fn known_extension(path: &Path) -> Option<(Format, &'static str, &'static str)> {
    let name = path.as_os_str().as_encoded_bytes();
    let ending = &name[name.iter().rposition(|&byte| byte == b'.')? + 1..];
    let own = Format::ALL.iter().map(|&format| (format, format.extension(), ""));
    let mut known = own.chain(ALIASES);
    // The exact spelling comes first, since only case tells .Z from .z.
    known.clone().find(|(_, extension, _)| ending == extension.as_bytes()).or_else(|| {
        known.find(|(_, extension, _)| {
            platform::NAMES_IGNORE_CASE && ending.eq_ignore_ascii_case(extension.as_bytes())
        })
    })
}

pub(crate) fn with_added(path: &Path, extension: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".");
    name.push(extension);
    name.into()
}

/// The name from before compression, if it can be told.
pub(crate) fn original(path: &Path) -> Option<PathBuf> {
    let (_, _, replacement) = known_extension(path)?;
    // `.bz2`, `..bz2` and `...bz2` leave no name.
    path.extension().and(path.file_stem()).filter(|stem| *stem != "." && *stem != "..")?;
    Some(path.with_extension(replacement))
}
