use std::collections::TryReserveError;
use std::io;

/// Why data could not be decompressed. Positions count from the start of the input.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input does not start like .bz2.
    #[error("not bzip2 data: it does not start with BZh1 to BZh9")]
    WrongFormat,
    /// The input ends before its stream does.
    #[error("truncated: the input ends at byte {byte}, before the end of its bzip2 stream")]
    Truncated {
        /// The length of the input.
        byte: u64,
    },
    /// The input breaks a rule of the format, or fails a checksum.
    #[error("corrupt at byte {} (bit {}): {cause}", bit / 8, bit % 8)]
    Corrupt {
        /// Where it was noticed. For a fault of a whole block, where the block starts.
        bit: u64,
        /// What is wrong.
        cause: Corruption,
    },
    /// The output would be longer than allowed.
    #[error("the output passes the limit of {limit} bytes in the block at byte {byte}")]
    OverLimit {
        /// The limit.
        limit: u64,
        /// Where the block that would pass it lies.
        byte: u64,
    },
    /// Stored bytes are not an [`Index`](crate::Index) that this version can read.
    #[error("the index is damaged, or is not of version 1")]
    DamagedIndex,
    /// An [`Index`](crate::Index) was made from other data.
    #[error("the index does not match the data at byte {byte}")]
    StaleIndex {
        /// Where that was noticed.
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
    #[error("expected the marker of a block or of the stream's end")]
    Marker,
    #[error("blocks follow, but no stream starts here")]
    StreamHeader,
    #[error("the symbol map is empty")]
    SymbolMap,
    #[error("the block has {count} code tables, not 2 to 6")]
    TableCount { count: u8 },
    #[error("a selector names a code table that does not exist")]
    Selector,
    #[error("the selectors run out before the block ends")]
    TooFewSelectors,
    #[error("a code length is outside 1 to 20")]
    CodeLength,
    #[error("the bits match no codeword")]
    Codeword,
    #[error("the block holds more than its {capacity} bytes")]
    BlockTooLong { capacity: usize },
    #[error("the origin {origin} is outside a block of {len} bytes")]
    Origin { origin: usize, len: usize },
    #[error("the block ends on four equal bytes with no count")]
    MissingRunCount,
    #[error("the block's CRC is {computed:08x}, but {stored:08x} is stored")]
    BlockCrc { stored: u32, computed: u32 },
    #[error("the stream's CRC is {computed:08x}, but {stored:08x} is stored")]
    StreamCrc { stored: u32, computed: u32 },
}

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
