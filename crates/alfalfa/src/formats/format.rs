use std::fmt;

use super::Error;

/// A file format that Alfalfa reads and writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// .bz2.
    #[default]
    Bzip2,
    /// .Z, of Unix `compress`.
    Compress,
    /// .z, of Unix `pack`.
    Pack,
}

/// How files start, and the format or the name of a foreign one.
const SIGNATURES: [(&[u8], Result<Format, &str>); 9] = [
    (b"BZh", Ok(Format::Bzip2)),
    (&crate::lzw::unix::MAGIC, Ok(Format::Compress)),
    (&crate::huffman::pack::MAGIC, Ok(Format::Pack)),
    // The old pack format, which the pack reader refuses by name.
    (b"\x1f\x1f", Ok(Format::Pack)),
    (b"\x1f\x8b", Err("gzip")),
    (b"\xfd7zXZ\0", Err("xz")),
    (b"\x28\xb5\x2f\xfd", Err("zstd")),
    (b"PK\x03\x04", Err("zip")),
    (b"PK\x05\x06", Err("zip")),
];

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Bzip2, Self::Compress, Self::Pack];

    /// The format of the file that starts with these bytes. Eight are always enough.
    pub fn detect(start: &[u8]) -> Result<Self, Error> {
        let (_, found) = SIGNATURES
            .iter()
            .find(|(magic, _)| start.starts_with(magic))
            .ok_or(Error::WrongFormat)?;
        found.map_err(|name| Error::ForeignFormat { name })
    }

    /// What `start` would be if more of the file were known, while that can still change the answer.
    pub(super) fn pending(start: &[u8]) -> Option<Result<Self, &'static str>> {
        let is_pending = |magic: &[u8]| magic.len() > start.len() && magic.starts_with(start);
        SIGNATURES.iter().find(|(magic, _)| is_pending(magic)).map(|&(_, found)| found)
    }

    /// Its name, as `alfalfa --format` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pack => "pack",
            _ => self.extension(),
        }
    }

    /// The usual extension of its files, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Bzip2 => "bz2",
            Self::Compress => "Z",
            Self::Pack => "z",
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
