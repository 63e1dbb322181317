//! The header: the length, how many leaves each level of the tree has, and their bytes.
//!
//! At each level pack gives the lowest codes to the inner nodes, and its end code is the very last
//! leaf. With every bit inverted that is a canonical code, in which each level's leaves come in the
//! reverse of their listed order. So both directions invert the data and use the canonical coders.

use alfalfa_bits::{BitReader, Msb};
use alfalfa_prefix::{Decoder, Encoder, Strictness};

use super::{Error, MAGIC};

/// The longest codewords, in bits: pack's own limit, and what gzip accepts.
const LONGEST_WRITTEN: u8 = 24;
const LONGEST_READ: usize = 25;
/// The last level's count is stored less this.
const LAST_LEVEL_BIAS: usize = 2;
const OLD_MAGIC: [u8; 2] = [0x1f, 0x1f];

/// The writer's symbol for the end. Being the first and the rarest, it is the first of the longest
/// codewords. A byte's symbol is one more than the byte.
pub(super) const END: u16 = 0;

/// Writes the header for `len` bytes with these frequencies, and gives their code.
pub(super) fn write(len: u32, frequencies: &[u64; 256], output: &mut Vec<u8>) -> Encoder {
    let mut weights = [&[1], &frequencies[..]].concat();
    // A tree needs two leaves.
    weights[1] += u64::from(len == 0);
    let lengths =
        crate::limited_code_lengths(&weights, LONGEST_WRITTEN).expect("257 fit in 24 bits");
    let longest = lengths[usize::from(END)];
    let level = |length: u8| {
        let lengths = &lengths;
        (0..=u8::MAX).rev().filter(move |&byte| lengths[usize::from(byte) + 1] == length)
    };
    output.extend(MAGIC.into_iter().chain(len.to_be_bytes()).chain([longest]));
    output.extend((1..longest).map(|length| level(length).count() as u8));
    output.push((level(longest).count() + 1 - LAST_LEVEL_BIAS) as u8);
    output.extend((1..=longest).flat_map(level));
    Encoder::new(&lengths).expect("Huffman lengths make a prefix code")
}

/// A header that has been read. Its symbols number the leaves in canonical order.
#[derive(Debug)]
pub(super) struct Header {
    pub(super) len: u32,
    code: Decoder,
    end: u16,
    /// By symbol.
    bytes: [u8; 257],
    pub(super) size: usize,
}

impl Header {
    /// Gives `None` for the end code. The code is complete, so the only error is running out of bits.
    #[inline(always)]
    pub(super) fn next_byte(&self, bits: &mut BitReader<'_, Msb>) -> Result<Option<u8>, ()> {
        let symbol = self.code.decode(bits).map_err(drop)?;
        Ok((symbol != self.end).then(|| self.bytes[usize::from(symbol)]))
    }
}

/// Reads the header that starts at offset `start` of the file, or gives `None` if it needs more input.
pub(super) fn read(
    mut input: impl Iterator<Item = u8>,
    start: u64,
) -> Option<Result<Header, Error>> {
    let mut size = 0;
    let mut next = || input.next().inspect(|_| size += 1);
    if next()? != MAGIC[0] {
        return Some(Err(Error::WrongFormat));
    }
    match [MAGIC[0], next()?] {
        MAGIC => {}
        OLD_MAGIC => return Some(Err(Error::OldFormat)),
        _ => return Some(Err(Error::WrongFormat)),
    }
    let len = u32::from_be_bytes([next()?, next()?, next()?, next()?]);
    let longest = usize::from(next()?);
    let bad_tree = Some(Err(Error::BadTree { byte: start }));
    if !(1..=LONGEST_READ).contains(&longest) {
        return bad_tree;
    }
    let mut counts: Vec<usize> =
        (0..longest).map(|_| next().map(usize::from)).collect::<Option<_>>()?;
    counts[longest - 1] += LAST_LEVEL_BIAS;
    let lengths: Vec<u8> =
        (1..).zip(&counts).flat_map(|(length, &count)| vec![length; count]).collect();
    let (Ok(code), ..=257) = (Decoder::new(&lengths, Strictness::Complete), lengths.len()) else {
        return bad_tree;
    };

    let end = lengths.len() - counts[longest - 1];
    let mut bytes = [0; _];
    let mut first = 0;
    for count in counts {
        for symbol in (first..first + count).rev().filter(|&symbol| symbol != end) {
            bytes[symbol] = next()?;
        }
        first += count;
    }
    Some(Ok(Header { len, code, end: end as u16, bytes, size }))
}
