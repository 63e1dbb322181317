/// Why a text could not be indexed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text is longer than the suffix sorter can take.
    #[error("a text of {len} bytes is over the limit of {limit}")]
    TooLong {
        /// The text's length.
        len: usize,
        /// The most that is allowed.
        limit: usize,
    },
}

impl Error {
    pub(crate) fn too_long(text: &[u8]) -> Self {
        Self::TooLong { len: text.len(), limit: alfalfa_bwt::MAX_LEN }
    }
}

impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        Self::new(std::io::ErrorKind::FileTooLarge, error)
    }
}
