use alloc::vec::Vec;
use core::fmt;
use core::str::FromStr;

use alfalfa_bits::BitString;
use smallvec::SmallVec;

use crate::Error;

/// A codeword of any length. It prints and parses as 0s and 1s.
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

/// Checks that no codeword begins another, and names a pair if one does.
pub fn check_prefix_free(codewords: &[Codeword]) -> Result<(), Error> {
    // In sorted order, a codeword that begins any other begins the very next one.
    let mut sorted: Vec<(&Codeword, usize)> = codewords.iter().zip(0..).collect();
    sorted.sort();
    match sorted.windows(2).find(|pair| pair[1].0.0.starts_with(&pair[0].0.0)) {
        Some(&[(prefix, prefix_index), (longer, longer_index)]) => Err(Error::NotPrefixFree {
            prefix: prefix.clone(),
            prefix_index,
            longer: longer.clone(),
            longer_index,
        }),
        _ => Ok(()),
    }
}

/// The sum of 2^-length. A prefix code with these lengths exists if it is at most one, and leaves no
/// bit pattern unused if it is exactly one.
pub fn kraft_sum(lengths: impl IntoIterator<Item = usize>) -> f64 {
    const EXPONENT_BIAS: u64 = 1023;
    let power = |length: usize| f64::from_bits(EXPONENT_BIAS.saturating_sub(length as u64) << 52);
    lengths.into_iter().map(power).fold(0.0, |sum, term| sum + term)
}
