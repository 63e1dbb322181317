use core::fmt;

/// Why runs could not be decoded. Positions count the units of the input: bytes, symbols or bits.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The input ends inside a run.
    Truncated {
        /// Where the run starts.
        position: u64,
    },
    /// The input holds something that no encoder writes.
    Corrupt {
        /// Where it is.
        position: u64,
    },
    /// The output would be longer than memory can hold.
    OutOfMemory {
        /// The length of the output.
        len: u64,
        /// How far the input had been read.
        position: u64,
    },
    /// The output would be longer than allowed.
    OverLimit {
        /// The limit.
        limit: u64,
        /// How far the input had been read.
        position: u64,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Truncated { position } => {
                write!(f, "the input ends inside the run at position {position}")
            }
            Self::Corrupt { position } => {
                write!(f, "the value at position {position} is out of range")
            }
            Self::OutOfMemory { len, position } => write!(
                f,
                "the input up to position {position} stands for {len} bytes, more than memory holds"
            ),
            Self::OverLimit { limit, position } => {
                write!(f, "the output passes the limit of {limit} at position {position}")
            }
        }
    }
}

impl core::error::Error for Error {}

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
