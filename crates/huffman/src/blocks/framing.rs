//! Everything that is not a codeword: the header, and what stands before the streams of a block.

use alloc::vec::Vec;
use core::ops::Range;

use crate::Error;

const VERSION: u8 = 1;
pub(super) const BLOCK_LEN: usize = 128 << 10;
pub(super) const STREAMS: usize = 4;
/// The longest codeword, in bits.
pub(super) const LONGEST: u8 = 11;

/// The size of a stream takes this many bytes.
pub(super) const SIZE_LEN: usize = size_of::<u16>();

/// The first byte of a block.
pub(super) mod kind {
    pub(crate) const STORED: u8 = 0;
    pub(crate) const RUN: u8 = 1;
    pub(crate) const CODED: u8 = 2;
}

/// Codeword lengths are stored, or left out, in groups of this many.
const GROUP_LEN: usize = 16;
/// Marks a byte of the header's length that another follows.
const MORE: u8 = 0x80;
/// The version, and 64 bits at seven a byte.
pub(super) const LONGEST_HEADER: usize = 11;

/// Which bytes of a block a stream holds.
pub(super) fn share(stream: usize, block_len: usize) -> Range<usize> {
    block_len * stream / STREAMS..block_len * (stream + 1) / STREAMS
}

pub(super) fn write_header(mut len: u64, output: &mut Vec<u8>) {
    output.push(VERSION);
    while len >= MORE.into() {
        output.push(len as u8 | MORE);
        len >>= 7;
    }
    output.push(len as u8);
}

/// Writes the lengths of the 256 codewords.
pub(super) fn write_lengths(lengths: &[u8], output: &mut Vec<u8>) {
    let map = used_groups(lengths).fold(0u16, |map, (index, _)| map | 1 << index);
    output.extend(map.to_le_bytes());
    for (_, group) in used_groups(lengths) {
        output.extend(group.chunks_exact(2).map(|pair| pair[0] << 4 | pair[1]));
    }
}

/// How many bytes [`write_lengths`] writes.
pub(super) fn size_of_lengths(lengths: &[u8]) -> usize {
    size_of::<u16>() + used_groups(lengths).count() * GROUP_LEN / 2
}

fn used_groups(lengths: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    lengths.chunks(GROUP_LEN).enumerate().filter(|(_, group)| *group != [0; GROUP_LEN])
}

/// Takes fields from the front of the input.
pub(super) struct Fields<'a> {
    input: &'a [u8],
    position: usize,
}

impl<'a> Fields<'a> {
    pub(super) fn new(input: &'a [u8]) -> Self {
        Self { input, position: 0 }
    }

    pub(super) fn position(&self) -> u64 {
        self.position as u64
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        &self.input[self.position..]
    }

    pub(super) fn bytes(&mut self, len: usize) -> Result<&'a [u8], Error> {
        let truncated = Error::Truncated { byte: self.input.len() as u64 };
        let bytes = self.rest().get(..len).ok_or(truncated)?;
        self.position += len;
        Ok(bytes)
    }

    pub(super) fn byte(&mut self) -> Result<u8, Error> {
        Ok(self.bytes(1)?[0])
    }

    pub(super) fn u16(&mut self) -> Result<u16, Error> {
        Ok(u16::from_le_bytes([self.byte()?, self.byte()?]))
    }

    /// Gives the length of the data.
    pub(super) fn header(&mut self) -> Result<u64, Error> {
        let version = self.byte()?;
        if version != VERSION {
            return Err(Error::UnknownVersion { version });
        }
        let start = self.position();
        let mut len = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = self.byte()?;
            let digit = u64::from(byte & !MORE);
            if digit.leading_zeros() < shift {
                break;
            }
            len |= digit << shift;
            if byte < MORE {
                return Ok(len);
            }
        }
        Err(Error::Corrupt { byte: start, reason: "the length does not fit in 64 bits" })
    }

    /// Gives the lengths of the 256 codewords, unchecked.
    pub(super) fn lengths(&mut self) -> Result<[u8; 256], Error> {
        let map = self.u16()?;
        let mut lengths = [0; 256];
        let groups = lengths.chunks_mut(GROUP_LEN).enumerate();
        for (_, group) in groups.filter(|(index, _)| map >> index & 1 == 1) {
            for (pair, byte) in group.chunks_exact_mut(2).zip(self.bytes(GROUP_LEN / 2)?) {
                pair[0] = byte >> 4;
                pair[1] = byte & 0xf;
            }
        }
        Ok(lengths)
    }
}
