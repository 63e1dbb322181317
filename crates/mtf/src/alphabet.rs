use crate::Error;

/// Distinct bytes in an order: a move-to-front list. The default is 0 to 255.
///
/// ```
/// use alfalfa_mtf::Alphabet;
///
/// assert_eq!(Alphabet::of(b"banana"), Alphabet::new(*b"abn")?);
/// assert_eq!(Alphabet::default().as_slice().len(), 256);
/// # Ok::<(), alfalfa_mtf::Error>(())
/// ```
#[derive(Clone)]
pub struct Alphabet {
    /// Whatever follows the first `len` has no meaning.
    pub(crate) order: [u8; 256],
    pub(crate) len: usize,
}

impl Default for Alphabet {
    fn default() -> Self {
        Self { order: core::array::from_fn(|rank| rank as u8), len: 256 }
    }
}

impl Alphabet {
    /// These bytes, in this order.
    ///
    /// # Errors
    /// [`Error::DuplicateSymbol`] if a byte comes twice.
    pub fn new(bytes: impl IntoIterator<Item = u8>) -> Result<Self, Error> {
        let mut alphabet = Self { order: [0; 256], len: 0 };
        let mut seen = [false; 256];
        for byte in bytes {
            if core::mem::replace(&mut seen[usize::from(byte)], true) {
                return Err(Error::DuplicateSymbol { symbol: byte });
            }
            alphabet.order[alphabet.len] = byte;
            alphabet.len += 1;
        }
        Ok(alphabet)
    }

    /// The bytes that occur in `data`, ascending.
    pub fn of(data: &[u8]) -> Self {
        let mut seen = [false; 256];
        // A fixed length lets the compiler unroll the loop.
        let (words, rest) = data.as_chunks::<8>();
        let mut mark = |bytes: &[u8]| bytes.iter().for_each(|&byte| seen[usize::from(byte)] = true);
        words.iter().for_each(|word| mark(word));
        mark(rest);
        Self::new((0..=u8::MAX).filter(|&byte| seen[usize::from(byte)])).expect("they are distinct")
    }

    /// The bytes, from the front of the list.
    pub fn as_slice(&self) -> &[u8] {
        &self.order[..self.len]
    }
}

impl PartialEq for Alphabet {
    fn eq(&self, other: &Self) -> bool {
        self.as_slice() == other.as_slice()
    }
}

impl Eq for Alphabet {}

impl core::fmt::Debug for Alphabet {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_tuple("Alphabet").field(&self.as_slice()).finish()
    }
}
