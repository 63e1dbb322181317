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
}

#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        Self::new(std::io::ErrorKind::UnexpectedEof, error)
    }
}
