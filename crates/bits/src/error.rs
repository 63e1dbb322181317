use core::fmt;

/// Why bits could not be read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The input ended inside a field.
    Truncated {
        /// Where the field starts.
        bit: u64,
    },
    /// An Elias gamma code stands for a number of more than 64 bits.
    Overflow {
        /// Where the code starts.
        bit: u64,
    },
    /// Text that should spell bits holds something else.
    NotADigit {
        /// The character.
        found: char,
        /// Its byte offset in the text.
        index: usize,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Truncated { bit } => {
                write!(f, "the input ends inside the field that starts at bit {bit}")
            }
            Self::Overflow { bit } => {
                write!(f, "the gamma code at bit {bit} is too large for 64 bits")
            }
            Self::NotADigit { found, index } => {
                write!(f, "{found:?} at byte {index} is not 0 or 1")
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
            _ => std::io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
