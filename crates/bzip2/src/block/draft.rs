use alfalfa_rle::byte_runs;

use crate::Level;
use crate::format::{self, BlockCrc};

/// Input is taken in pieces that are still in the cache when their CRC is worked out.
const PIECE: usize = 32 << 10;

/// A block that is being filled: input with its runs shortened, and the CRC of the original.
#[derive(Debug, Default)]
pub(crate) struct Draft {
    pub(super) text: Vec<u8>,
    runs: byte_runs::Encoder,
    crc: BlockCrc,
}

impl Draft {
    /// Takes as much of `input` as fits. If any is left, the block is full.
    pub(crate) fn fill(&mut self, input: &mut &[u8], level: Level) {
        while !input.is_empty() {
            let piece = &input[..input.len().min(PIECE)];
            if self.text.len() >= PIECE {
                self.text.reserve_exact(format::fill_limit(level).saturating_sub(self.text.len()));
            }
            let mut left = piece;
            self.runs.encode(&mut left, &mut self.text, format::fill_limit(level));
            let (taken, rest) = input.split_at(piece.len() - left.len());
            self.crc.update(taken);
            *input = rest;
            if !left.is_empty() {
                return;
            }
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.text.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    pub(crate) fn crc(&self) -> u32 {
        self.crc.get()
    }

    pub(crate) fn clear(&mut self) {
        self.text.clear();
        self.runs = byte_runs::Encoder::default();
        self.crc = BlockCrc::default();
    }
}
