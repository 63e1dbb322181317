//! The self-describing form. It stores the tree's shape and no probabilities, so decoding involves no
//! floating point.

use alloc::vec::Vec;
use core::num::NonZeroU64;

use alfalfa_bits::{BitReader, BitWriter, Msb};

use crate::tree::Tree;
use crate::{CodeBook, Error};

/// `T` and the version.
const MAGIC: [u8; 2] = [b'T', 1];
const WIDTH_BITS: u32 = 5;

impl CodeBook {
    /// Encodes `data`, with the book in front.
    ///
    /// The layout, most significant bit first, with numbers as the Elias gamma code of one more:
    /// the bytes `T` and 1 (the version); the width in 5 bits; the data's length; the alphabet's size, and
    /// for each of its bytes the number of byte values skipped before it; the number of splits, and the
    /// node of each in width + 1 bits; the codes; zeros to the end of the byte. Nodes are numbered from
    /// zero as they are made, starting with the alphabet.
    pub fn encode(&self, data: &[u8]) -> Result<Vec<u8>, Error> {
        let (tree, width) = (&self.tree, u32::from(self.width()));
        let mut bits = BitWriter::<Msb>::new();
        bits.write_bytes(&MAGIC);
        bits.write(width.into(), WIDTH_BITS);
        let mut write_number =
            |number: usize| bits.write_gamma(NonZeroU64::MIN.saturating_add(number as u64));
        write_number(data.len());
        write_number(tree.alphabet.len());
        tree.alphabet.iter().map(|&byte| usize::from(byte)).fold(0, |next, byte| {
            write_number(byte - next);
            byte + 1
        });
        write_number(tree.splits.len());
        tree.splits.iter().for_each(|&node| bits.write(node as u64, width + 1));
        self.codes(data)?.into_iter().for_each(|code| bits.write(code.into(), width));
        Ok(bits.finish())
    }
}

/// Like [`decode`](crate::decode), but fails rather than give more than `limit` bytes.
pub fn decode_with_limit(encoded: &[u8], limit: u64) -> Result<Vec<u8>, Error> {
    if !encoded.iter().zip(MAGIC).all(|(&byte, expected)| byte == expected) {
        return Err(Error::WrongFormat);
    }
    let mut fields = Fields(BitReader::new(encoded));
    fields.fixed(8 * MAGIC.len() as u32)?;
    let width = fields.fixed(WIDTH_BITS)? as u32;
    let len = fields.number(u64::MAX)?;
    if len > limit {
        return Err(Error::OverLimit { len, limit });
    }
    let tree = fields.tree(width)?;
    let (leaves, mut data) = (tree.leaves(), Vec::new());
    while (data.len() as u64) < len {
        let leaf = *leaves.get(fields.fixed(width)?).ok_or(fields.corrupt())?;
        let start = data.len();
        data.extend(tree.spell_backwards(leaf));
        data[start..].reverse();
    }
    data.truncate(len as usize);
    if fields.0.remaining() >= 8 { Err(fields.corrupt()) } else { Ok(data) }
}

struct Fields<'a>(BitReader<'a, Msb>);

impl Fields<'_> {
    fn corrupt(&self) -> Error {
        Error::Corrupt { bit: self.0.position() }
    }

    fn fixed(&mut self, width: u32) -> Result<usize, Error> {
        Ok(self.0.read(width).map_err(|_| Error::Truncated { bit: self.0.position() })? as usize)
    }

    fn number(&mut self, bound: u64) -> Result<u64, Error> {
        match self.0.read_gamma() {
            Ok(number) if number.get() <= bound => Ok(number.get() - 1),
            Err(alfalfa_bits::Error::Truncated { bit }) => Err(Error::Truncated { bit }),
            _ => Err(self.corrupt()),
        }
    }

    fn tree(&mut self, width: u32) -> Result<Tree, Error> {
        let (mut alphabet, mut next) = (Vec::new(), 0);
        for _ in 0..self.number(257)? {
            next += self.number(256 - next)? + 1;
            alphabet.push((next - 1) as u8);
        }
        let mut tree = Tree::new(alphabet);
        let most = tree.most_splits(width as u8).ok_or(self.corrupt())?;
        for _ in 0..self.number(most as u64 + 1)? {
            tree.split(self.fixed(width + 1)?).ok_or(self.corrupt())?;
        }
        Ok(tree)
    }
}
