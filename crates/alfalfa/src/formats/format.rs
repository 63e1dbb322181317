use std::fmt;

use super::error::Error;

/// A file format that Alfalfa reads and writes.
///
/// ```
/// use alfalfa::Format;
///
/// assert_eq!(Format::detect(b"BZh91AY&"), Ok(Format::Bzip2));
/// assert_eq!(Format::Bzip2.extension(), "bz2");
/// ```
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
    /// .alf, our own.
    Alf,
}

/// How files start, and the format or the name of a foreign one.
const SIGNATURES: [(&[u8], Result<Format, &str>); 10] = [
    (&crate::alf::MAGIC, Ok(Format::Alf)),
    (&crate::bzip2::MAGIC, Ok(Format::Bzip2)),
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
    pub const ALL: &[Self] = &[Self::Bzip2, Self::Compress, Self::Pack, Self::Alf];

    /// The format of the file that starts with these bytes. Eight are always enough.
    ///
    /// # Errors
    /// [`Error::ForeignFormat`] for gzip, xz, zstd and zip, and [`Error::WrongFormat`] for anything else
    /// that is not ours.
    pub fn detect(start: &[u8]) -> Result<Self, Error> {
        let (_, found) = SIGNATURES
            .iter()
            .find(|(magic, _)| start.starts_with(magic))
            .ok_or(Error::WrongFormat)?;
        found.map_err(|name| Error::ForeignFormat { name })
    }

    /// Whether `start` is only part of a signature.
    pub(super) fn needs_more(start: &[u8]) -> bool {
        SIGNATURES.iter().any(|(magic, _)| magic.len() > start.len() && magic.starts_with(start))
    }

    /// The format of a whole file that is too short to hold its signature. As in bzip2, an empty file is
    /// a truncated .bz2.
    pub(super) fn of_stump(file: &[u8]) -> Option<Self> {
        [(Self::Bzip2, &crate::bzip2::MAGIC[..]), (Self::Alf, &crate::alf::MAGIC)]
            .into_iter()
            .find(|(_, magic)| magic.starts_with(file))
            .map(|(format, _)| format)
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
            Self::Alf => "alf",
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
