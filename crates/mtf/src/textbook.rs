//! Move-to-front as it is taught: search a list, and move what was found to its front.
//!
//! This is the definition that [`Encoder`](crate::Encoder) and [`Decoder`](crate::Decoder) are tested
//! against. Each byte takes time in proportion to its rank.
//!
//! ```
//! use alfalfa_mtf::{Alphabet, textbook};
//!
//! let letters = Alphabet::new(b'A'..=b'Z')?;
//! let ranks = textbook::encode(b"MISSISSIPPI", &letters)?;
//! assert_eq!(ranks, [12, 9, 18, 0, 1, 1, 0, 1, 16, 0, 1]);
//! assert_eq!(textbook::decode(&ranks, &letters)?, b"MISSISSIPPI");
//! # Ok::<(), alfalfa_mtf::Error>(())
//! ```

use alloc::vec::Vec;

use crate::{Alphabet, Error};

/// The rank of each byte, in a list that starts as `alphabet`.
///
/// # Errors
/// [`Error::UnknownSymbol`] if a byte is not in the alphabet.
pub fn encode(bytes: &[u8], alphabet: &Alphabet) -> Result<Vec<u8>, Error> {
    let mut list = alphabet.as_slice().to_vec();
    let mut ranks = Vec::new();
    for (index, &byte) in bytes.iter().enumerate() {
        let Some(rank) = list.iter().position(|&listed| listed == byte) else {
            return Err(Error::UnknownSymbol { symbol: byte, index });
        };
        ranks.push(rank as u8);
        move_to_front(&mut list, rank);
    }
    Ok(ranks)
}

/// Undoes [`encode`], by making the same moves in the same list.
///
/// # Errors
/// [`Error::RankOutOfRange`] if a rank is beyond the end of the list.
pub fn decode(ranks: &[u8], alphabet: &Alphabet) -> Result<Vec<u8>, Error> {
    let mut list = alphabet.as_slice().to_vec();
    let mut bytes = Vec::new();
    for (index, &rank) in ranks.iter().enumerate() {
        let Some(&byte) = list.get(usize::from(rank)) else {
            return Err(Error::RankOutOfRange { rank, index, len: list.len() });
        };
        bytes.push(byte);
        move_to_front(&mut list, usize::from(rank));
    }
    Ok(bytes)
}

/// The bytes before `rank` each move back one place, and those after it stay.
fn move_to_front(list: &mut [u8], rank: usize) {
    list[..=rank].rotate_right(1);
}
