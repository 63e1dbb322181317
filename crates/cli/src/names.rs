//! What outputs are called. Names are compared as bytes, since they need not be UTF-8.

use std::path::{Path, PathBuf};

use alfalfa::Format;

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
    let ends_in = |extension: &str| {
        name.strip_suffix(extension.as_bytes()).is_some_and(|rest| rest.ends_with(b"."))
    };
    let own = Format::ALL.iter().map(|&format| (format, format.extension(), ""));
    own.chain(ALIASES).find(|(_, extension, _)| ends_in(extension))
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
