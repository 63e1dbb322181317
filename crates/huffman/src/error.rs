/// Why a code could not be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are more symbols than codewords within the length limit.
    #[error("{symbols} symbols do not fit in codewords of at most {limit} bits")]
    LimitTooLow {
        /// How many symbols need a codeword.
        symbols: usize,
        /// The limit, in bits.
        limit: u8,
    },
}

#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        Self::new(std::io::ErrorKind::InvalidInput, error)
    }
}
