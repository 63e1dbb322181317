/// Why bits could not be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input ended inside a field.
    #[error("the input ends inside the field that starts at bit {bit}")]
    Truncated {
        /// Where the field starts.
        bit: u64,
    },
    /// An Elias gamma code stands for a number of more than 64 bits.
    #[error("the gamma code at bit {bit} is too large for 64 bits")]
    Overflow {
        /// Where the code starts.
        bit: u64,
    },
    /// Text that should spell bits holds something else.
    #[error("{found:?} at byte {index} is not 0 or 1")]
    NotADigit {
        /// The character.
        found: char,
        /// Its byte offset in the text.
        index: usize,
    },
}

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
