/// Why a code could not be built or used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input ended inside a codeword.
    #[error("the input ends inside the codeword that starts at bit {bit}")]
    Truncated {
        /// Where the codeword starts.
        bit: u64,
    },
    /// The input holds bits that begin no codeword.
    #[error("the bits from bit {bit} on match no codeword")]
    Unassigned {
        /// Where those bits start.
        bit: u64,
    },
    /// A symbol to encode has no codeword.
    #[error("the symbol at index {index} has no codeword")]
    UnknownSymbol {
        /// Its place in the input.
        index: usize,
    },
    /// The lengths ask for more codewords than there is room for.
    #[error("the code is over-subscribed: there are too many codewords of up to {length} bits")]
    Oversubscribed {
        /// The shortest length at which room runs out.
        length: u8,
    },
    /// The lengths leave some bit patterns without a codeword.
    #[error("the code is incomplete: some bit patterns match no codeword")]
    Incomplete,
    /// A length is above [`MAX_LENGTH`](crate::MAX_LENGTH).
    #[error("symbol {symbol} has a length of {length} bits, over the limit of 32")]
    TooLong {
        /// The symbol.
        symbol: usize,
        /// Its length.
        length: u8,
    },
    /// Symbols would not fit in `u16`.
    #[error("the alphabet has {count} symbols, over the limit of 65536")]
    TooManySymbols {
        /// The size of the alphabet.
        count: usize,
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
