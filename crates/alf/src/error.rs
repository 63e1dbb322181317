use std::collections::TryReserveError;
use std::io;

/// Why data could not be decompressed. Positions count from the start of the input.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input does not start like .alf.
    #[error("not .alf data: it does not start with the bytes 41 4c 46 1a")]
    WrongFormat,
    /// The stream is of a later version of the format.
    #[error(
        "the stream at byte {byte} is of .alf version {version}, and this program reads versions 1 and 2"
    )]
    UnknownVersion {
        /// The version.
        version: u8,
        /// Where the stream starts.
        byte: u64,
    },
    /// The input ends before its stream does.
    #[error("truncated: the input ends at byte {byte}, before the end of its .alf stream")]
    Truncated {
        /// The length of the input.
        byte: u64,
    },
    /// The input breaks a rule of the format, or fails a checksum.
    #[error("corrupt at byte {byte}: {cause}")]
    Corrupt {
        /// Where the header or record at fault starts.
        byte: u64,
        /// What is wrong.
        cause: Corruption,
    },
    /// The output would be longer than allowed.
    #[error("the output passes the limit of {limit} bytes in the block at byte {byte}")]
    OverLimit {
        /// The limit.
        limit: u64,
        /// Where the block that would pass it starts.
        byte: u64,
    },
    /// The memory to go on cannot be had, even for one thread.
    #[error("out of memory")]
    OutOfMemory,
}

/// What is wrong with corrupt data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says it")]
pub enum Corruption {
    #[error("the stream's header fails its checksum")]
    StreamHeader,
    #[error("a block size of {mebibytes} MiB is outside 1 to 16")]
    BlockSize { mebibytes: u8 },
    #[error("the record fails its checksum")]
    Record,
    #[error("the record's kind or lengths are out of range for blocks of {block_size} bytes")]
    Fields { block_size: usize },
    #[error("the block's stored bytes fail their checksum")]
    Payload,
    #[error("the block does not decode to the data of its checksum")]
    Data,
    #[error("the end record does not match the blocks before it")]
    Totals,
}

impl Corruption {
    pub(crate) fn at(self, byte: u64) -> Error {
        Error::Corrupt { byte, cause: self }
    }
}

impl From<TryReserveError> for Error {
    fn from(_: TryReserveError) -> Self {
        Self::OutOfMemory
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Truncated { .. } => io::ErrorKind::UnexpectedEof,
            Error::OverLimit { .. } => io::ErrorKind::FileTooLarge,
            Error::OutOfMemory => io::ErrorKind::OutOfMemory,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
