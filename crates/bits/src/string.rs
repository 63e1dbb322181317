use alloc::vec::Vec;
use core::fmt::{self, Write};
use core::str::FromStr;

use crate::{BitReader, BitWriter, Error, Msb};

/// Any number of bits, stored most significant first. It prints and parses as 0s and 1s.
///
/// ```
/// let mut bits: alfalfa_bits::BitString = "1010 1".parse()?;
/// bits.push(true);
/// assert_eq!(bits.to_string(), "101011");
/// assert_eq!(bits.as_bytes(), [0b1010_1100]);
/// # Ok::<(), alfalfa_bits::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct BitString {
    /// The last is padded with zeros.
    bytes: Vec<u8>,
    len: u64,
}

impl BitString {
    /// All the bits of these bytes.
    pub fn from_bytes(bytes: Vec<u8>) -> Self {
        Self { len: bytes.len() as u64 * 8, bytes }
    }

    /// The bits as bytes, the last one padded with zeros.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// How many bits it has.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether it has no bits.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Adds a bit at the end.
    #[inline]
    pub fn push(&mut self, bit: bool) {
        if self.len.is_multiple_of(8) {
            self.bytes.push(0);
        }
        self.bytes[(self.len / 8) as usize] |= u8::from(bit) << (7 - self.len % 8);
        self.len += 1;
    }

    /// Keeps the first `len` bits, if it has more.
    pub fn truncate(&mut self, len: u64) {
        self.len = self.len.min(len);
        self.bytes.truncate(self.len.div_ceil(8) as usize);
        if let Some(last) = self.bytes.last_mut() {
            *last &= u8::MAX << (self.len.wrapping_neg() % 8);
        }
    }

    /// The bits, from the first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = bool> + Clone {
        (0..self.len).map(|at| self.bytes[(at / 8) as usize] << (at % 8) >= 0x80)
    }

    /// A reader that ends exactly where the string does.
    pub fn reader(&self) -> BitReader<'_, Msb> {
        BitReader::with_len(&self.bytes, self.len)
    }
}

impl From<BitWriter<Msb>> for BitString {
    fn from(writer: BitWriter<Msb>) -> Self {
        Self { len: writer.bit_len(), bytes: writer.finish() }
    }
}

impl Extend<bool> for BitString {
    fn extend<I: IntoIterator<Item = bool>>(&mut self, bits: I) {
        bits.into_iter().for_each(|bit| self.push(bit));
    }
}

impl FromIterator<bool> for BitString {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        let mut string = Self::default();
        string.extend(bits);
        string
    }
}

impl FromStr for BitString {
    type Err = Error;

    /// White space, underscores and a byte-order mark are ignored.
    fn from_str(text: &str) -> Result<Self, Error> {
        let digits = text
            .char_indices()
            .filter(|&(_, c)| !c.is_whitespace() && !matches!(c, '_' | '\u{feff}'));
        digits
            .map(|(index, found)| match found {
                '0' | '1' => Ok(found == '1'),
                _ => Err(Error::NotADigit { found, index }),
            })
            .collect()
    }
}

impl fmt::Display for BitString {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut digits = alloc::string::String::new();
        self.iter().try_for_each(|bit| digits.write_char(if bit { '1' } else { '0' }))?;
        f.pad(&digits)
    }
}

impl fmt::Debug for BitString {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "BitString({self})")
    }
}
