/// Why runs could not be decoded. Positions count the units of the input: bytes, symbols or bits.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input ends inside a run.
    #[error("the input ends inside the run at position {position}")]
    Truncated {
        /// Where the run starts.
        position: u64,
    },
    /// The input holds something that no encoder writes.
    #[error("the value at position {position} is out of range")]
    Corrupt {
        /// Where it is.
        position: u64,
    },
    /// The output would be longer than memory can hold.
    #[error("the input up to position {position} stands for {len} bytes, more than memory holds")]
    OutOfMemory {
        /// The length of the output.
        len: u64,
        /// How far the input had been read.
        position: u64,
    },
    /// The output would be longer than allowed.
    #[error("the output passes the limit of {limit} at position {position}")]
    OverLimit {
        /// The limit.
        limit: u64,
        /// How far the input had been read.
        position: u64,
    },
}

#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Truncated { .. } => std::io::ErrorKind::UnexpectedEof,
            Error::Corrupt { .. } => std::io::ErrorKind::InvalidData,
            Error::OutOfMemory { .. } => std::io::ErrorKind::OutOfMemory,
            Error::OverLimit { .. } => std::io::ErrorKind::FileTooLarge,
        };
        Self::new(kind, error)
    }
}
