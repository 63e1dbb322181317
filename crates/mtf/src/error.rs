/// Something lies outside the alphabet, or the alphabet is not one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An alphabet lists a byte twice.
    #[error("byte {symbol} is in the alphabet twice")]
    DuplicateSymbol {
        /// The byte.
        symbol: u8,
    },
    /// A byte to encode is not in the alphabet.
    #[error("byte {symbol} at index {index} is not in the alphabet")]
    UnknownSymbol {
        /// The byte.
        symbol: u8,
        /// Its place in the input.
        index: usize,
    },
    /// A rank to decode is beyond the end of the list.
    #[error("rank {rank} at index {index} is outside an alphabet of {len}")]
    RankOutOfRange {
        /// The rank.
        rank: u8,
        /// Its place in the input.
        index: usize,
        /// The size of the alphabet.
        len: usize,
    },
}

#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        Self::new(std::io::ErrorKind::InvalidData, error)
    }
}
