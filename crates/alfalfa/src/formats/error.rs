use std::collections::TryReserveError;
use std::io;

use crate::stream::Never;
use crate::{alf, bzip2, huffman, lzw};

/// Why data could not be compressed or decompressed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input does not start like any format that is known.
    #[error("not a bzip2 file, nor in any other format that Alfalfa reads")]
    WrongFormat,
    /// The input is in a well-known format that is not one of ours.
    #[error("this is {name} data, which Alfalfa does not read")]
    ForeignFormat {
        /// `gzip`, `xz`, `zstd` or `zip`.
        name: &'static str,
    },
    /// From .bz2.
    #[error(transparent)]
    Bzip2(#[from] bzip2::Error),
    /// From .Z.
    #[error(transparent)]
    Compress(#[from] lzw::Error),
    /// From pack.
    #[error(transparent)]
    Pack(#[from] huffman::Error),
    /// From .alf.
    #[error(transparent)]
    Alf(#[from] alf::Error),
    /// The memory for the work or for its result cannot be had.
    #[error("out of memory")]
    OutOfMemory,
}

impl From<TryReserveError> for Error {
    fn from(_: TryReserveError) -> Self {
        Self::OutOfMemory
    }
}

impl From<Never> for Error {
    fn from(never: Never) -> Self {
        match never {}
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match error.clone() {
            Error::WrongFormat | Error::ForeignFormat { .. } => io::ErrorKind::InvalidData,
            Error::OutOfMemory => io::ErrorKind::OutOfMemory,
            Error::Bzip2(inner) => Self::from(inner).kind(),
            Error::Compress(inner) => Self::from(inner).kind(),
            Error::Alf(inner) => Self::from(inner).kind(),
            Error::Pack(inner) => Self::from(inner).kind(),
        };
        Self::new(kind, error)
    }
}
