//! The fast loop of decoding: several bytes a look-up, and several streams side by side.
//!
//! A table gives, for each pattern of [`LOOKUP_BITS`] bits, the batch of whole codewords that it starts
//! with. A round is one load of input and five look-ups. Each look-up waits for the one before, so the
//! streams take turns, look-up by look-up.
//!
//! The code must be complete, so that no pattern is an error. The loop stops short of the end of each
//! stream's share, and leaves the rest, with every check, to the plain decoder.

use alloc::vec::Vec;

use alfalfa_bits::MAX_WIDTH;

use super::framing::{BLOCK_LEN, LONGEST};

const LOOKUP_BITS: u32 = LONGEST as u32;
const LOOKUPS_A_ROUND: usize = (MAX_WIDTH / LOOKUP_BITS) as usize;
const LONGEST_BATCH: u8 = 6;
/// The most bytes that a round gives.
const ROUND_LEN: usize = LOOKUPS_A_ROUND * LONGEST_BATCH as usize;
/// A round that starts inside a block stays inside this, whatever bytes the table holds as lengths. The
/// compiler sees that, and drops the check on each store.
pub(super) const BUFFER_LEN: usize = BLOCK_LEN + LOOKUPS_A_ROUND * u8::MAX as usize;

/// From the highest byte down: up to six decoded bytes, how many they are, and how many bits they took.
///
/// So a big-endian store puts the bytes in order, and a shift finds its distance in the low six bits.
#[derive(Clone, Copy, Default)]
struct Batch(u64);

impl Batch {
    #[inline(always)]
    fn len(self) -> u8 {
        (self.0 >> 8) as u8
    }

    #[inline(always)]
    fn width(self) -> u8 {
        self.0 as u8
    }

    #[inline(always)]
    fn followed_by(self, symbol: Symbol) -> Self {
        let byte = u64::from(symbol.byte) << (56 - 8 * self.len());
        Self(self.0 + byte + (1 << 8) + u64::from(symbol.length))
    }
}

#[derive(Clone, Copy)]
struct Symbol {
    byte: u8,
    length: u8,
}

/// How far one stream has been decoded.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    /// The next bit of the input.
    pub(super) bit: usize,
    /// The next byte of the output.
    pub(super) byte: usize,
    /// Where the stream's share of the output ends.
    pub(super) end: usize,
}

impl Cursor {
    /// How many rounds cannot touch the next stream's share.
    #[inline(always)]
    fn safe_rounds(&self) -> usize {
        (self.end - self.byte).saturating_sub(size_of::<Batch>()) / ROUND_LEN
    }
}

pub(super) struct Batches {
    table: [Batch; 1 << LOOKUP_BITS],
    /// The length of each batch again: a load is cheaper than picking it out.
    lens: [u8; 1 << LOOKUP_BITS],
}

impl Batches {
    /// `lengths` must make a complete code, and none may pass [`LONGEST`].
    pub(super) fn new(lengths: &[u8; 256]) -> Self {
        let symbols =
            lengths.iter().zip(0..=u8::MAX).map(|(&length, byte)| Symbol { byte, length });
        let mut symbols: Vec<Symbol> = symbols.filter(|symbol| symbol.length > 0).collect();
        symbols.sort_by_key(|symbol| symbol.length);
        let mut batches = Self { table: [Batch::default(); _], lens: [0; _] };
        fill(&mut batches.table, Batch::default(), &symbols);
        for (len, batch) in batches.lens.iter_mut().zip(&batches.table) {
            *len = batch.len();
        }
        batches
    }

    /// Moves all the cursors on, until one is near the end of its share or of `input`.
    #[inline(always)]
    pub(super) fn decode<const N: usize>(
        &self,
        mut cursors: [Cursor; N],
        input: &[u8],
        output: &mut [u8; BUFFER_LEN],
        mut before_round: impl FnMut(),
    ) -> [Cursor; N] {
        loop {
            let rounds = cursors.iter().map(Cursor::safe_rounds).min().unwrap_or(0);
            if rounds == 0 {
                return cursors;
            }
            for _ in 0..rounds {
                before_round();
                if self.round(&mut cursors, input, output).is_none() {
                    return cursors;
                }
            }
        }
    }

    /// Does nothing if a stream has no whole word of input left.
    #[inline(always)]
    fn round<const N: usize>(
        &self,
        cursors: &mut [Cursor; N],
        input: &[u8],
        output: &mut [u8; BUFFER_LEN],
    ) -> Option<()> {
        let last_word = input.len().checked_sub(8)?;
        let mut words = [0; N];
        for (word, cursor) in words.iter_mut().zip(&*cursors) {
            if cursor.bit / 8 > last_word || cursor.byte > BLOCK_LEN {
                return None;
            }
            let bytes = input[cursor.bit / 8..][..8].try_into().expect("eight bytes");
            // No look-up reaches the last bit. Set to 1, it shows how far the word has been shifted.
            *word = (u64::from_be_bytes(bytes) | 1) << (cursor.bit % 8);
        }
        for _ in 0..LOOKUPS_A_ROUND {
            for (word, cursor) in words.iter_mut().zip(&mut *cursors) {
                let pattern = (*word >> (u64::BITS - LOOKUP_BITS)) as usize;
                let batch = self.table[pattern];
                let len = self.lens[pattern];
                output[cursor.byte..cursor.byte + 8].copy_from_slice(&batch.0.to_be_bytes());
                cursor.byte += usize::from(len);
                *word = word.wrapping_shl(batch.0 as u32);
            }
        }
        for (word, cursor) in words.iter().zip(cursors) {
            cursor.bit = cursor.bit / 8 * 8 + word.trailing_zeros() as usize;
        }
        Some(())
    }
}

/// Fills the entries of the patterns that start with `batch`. In a canonical code, the codewords that
/// can follow it take those entries in the order of `symbols`, and the ones that are too long come last.
fn fill(mut entries: &mut [Batch], batch: Batch, symbols: &[Symbol]) {
    let bits_left = LONGEST - batch.width();
    let shortest = symbols[0].length;
    for &symbol in symbols.iter().take_while(|symbol| symbol.length <= bits_left) {
        let longer = batch.followed_by(symbol);
        let spare_bits = bits_left - symbol.length;
        let (own, rest) = entries.split_at_mut(1 << spare_bits);
        if spare_bits >= shortest && longer.len() < LONGEST_BATCH {
            fill(own, longer, symbols);
        } else {
            own.fill(longer);
        }
        entries = rest;
    }
    entries.fill(batch);
}
