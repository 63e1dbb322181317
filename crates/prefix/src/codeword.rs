use core::fmt;
use core::str::FromStr;

use alfalfa_bits::BitString;
use smallvec::SmallVec;

/// A codeword of any length. It prints and parses as 0s and 1s.
///
/// ```
/// let codeword: alfalfa_prefix::Codeword = "101".parse()?;
/// assert_eq!(codeword.bits(), [true, false, true]);
/// # Ok::<(), alfalfa_prefix::bits::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Codeword(pub(crate) SmallVec<[bool; 16]>);

impl Codeword {
    /// Its bits, from the first.
    pub fn bits(&self) -> &[bool] {
        &self.0
    }
}

impl FromIterator<bool> for Codeword {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        Self(bits.into_iter().collect())
    }
}

impl FromStr for Codeword {
    type Err = alfalfa_bits::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(text.parse::<BitString>()?.iter().collect())
    }
}

impl fmt::Display for Codeword {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0.iter().copied().collect::<BitString>(), f)
    }
}

impl fmt::Debug for Codeword {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Codeword({self})")
    }
}
