use core::fmt;
use std::collections::TryReserveError;
use std::io;

/// Why data could not be decompressed. Positions count from the start of the input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The input does not start like .bz2.
    WrongFormat,
    /// The input ends before its stream does.
    Truncated {
        /// The length of the input.
        byte: u64,
    },
    /// The input breaks a rule of the format, or fails a checksum.
    Corrupt {
        /// Where it was noticed. For a fault of a whole block, where the block starts.
        bit: u64,
        /// What is wrong.
        cause: Corruption,
    },
    /// The output would be longer than allowed.
    OverLimit {
        /// The limit.
        limit: u64,
        /// Where the block that would pass it lies.
        byte: u64,
    },
    /// Stored bytes are not an [`Index`](crate::Index) that this version can read.
    DamagedIndex,
    /// An [`Index`](crate::Index) was made from other data.
    StaleIndex {
        /// Where that was noticed.
        byte: u64,
    },
    /// The memory to go on cannot be had, even for one thread.
    OutOfMemory,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::WrongFormat => write!(f, "not bzip2 data: it does not start with BZh1 to BZh9"),
            Self::Truncated { byte } => write!(
                f,
                "truncated: the input ends at byte {byte}, before the end of its bzip2 stream"
            ),
            Self::Corrupt { bit, cause } => {
                write!(f, "corrupt at byte {} (bit {}): {cause}", bit / 8, bit % 8)
            }
            Self::OverLimit { limit, byte } => write!(
                f,
                "the output passes the limit of {limit} bytes in the block at byte {byte}"
            ),
            Self::DamagedIndex => write!(f, "the index is damaged, or is not of version 1"),
            Self::StaleIndex { byte } => {
                write!(f, "the index does not match the data at byte {byte}")
            }
            Self::OutOfMemory => write!(f, "out of memory"),
        }
    }
}

impl core::error::Error for Error {}

/// What is wrong with corrupt data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "its message below says what each is")]
pub enum Corruption {
    Marker,
    StreamHeader,
    SymbolMap,
    TableCount { count: u8 },
    Selector,
    TooFewSelectors,
    CodeLength,
    Codeword,
    BlockTooLong { capacity: usize },
    Origin { origin: usize, len: usize },
    MissingRunCount,
    BlockCrc { stored: u32, computed: u32 },
    StreamCrc { stored: u32, computed: u32 },
}

impl fmt::Display for Corruption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Marker => write!(f, "expected the marker of a block or of the stream's end"),
            Self::StreamHeader => write!(f, "blocks follow, but no stream starts here"),
            Self::SymbolMap => write!(f, "the symbol map is empty"),
            Self::TableCount { count } => {
                write!(f, "the block has {count} code tables, not 2 to 6")
            }
            Self::Selector => write!(f, "a selector names a code table that does not exist"),
            Self::TooFewSelectors => write!(f, "the selectors run out before the block ends"),
            Self::CodeLength => write!(f, "a code length is outside 1 to 20"),
            Self::Codeword => write!(f, "the bits match no codeword"),
            Self::BlockTooLong { capacity } => {
                write!(f, "the block holds more than its {capacity} bytes")
            }
            Self::Origin { origin, len } => {
                write!(f, "the origin {origin} is outside a block of {len} bytes")
            }
            Self::MissingRunCount => write!(f, "the block ends on four equal bytes with no count"),
            Self::BlockCrc { stored, computed } => {
                write!(f, "the block's CRC is {computed:08x}, but {stored:08x} is stored")
            }
            Self::StreamCrc { stored, computed } => {
                write!(f, "the stream's CRC is {computed:08x}, but {stored:08x} is stored")
            }
        }
    }
}

impl core::error::Error for Corruption {}

impl Corruption {
    pub(crate) fn at(self, bit: u64) -> Error {
        Error::Corrupt { bit, cause: self }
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
