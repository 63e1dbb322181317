//! Encoding a window at a time.
//!
//! The textbook measures every run, although most are one byte long. This visits only the runs that need
//! a count. What lies between them is copied with a store of a whole window, which has a fixed length and
//! so no branch; the next store overwrites the excess. Near the end of a buffer there is no room for
//! that, and bytes go one at a time.

use alloc::vec::Vec;

use fearless_simd::{Simd, dispatch};

use super::textbook::{LONGEST_RUN, TRIGGER};
use super::window::{STRIDE, WINDOW, equal_neighbours, run_starts};

/// Room for a window that grows by a quarter, and for one oversized copy after it.
const MARGIN: usize = 3 * WINDOW;

/// Encodes one block from input that comes in pieces. The result does not depend on the pieces.
///
/// The output is complete after every call, because a run's count is written at once and raised later.
///
/// ```
/// let mut encoder = alfalfa_rle::byte_runs::Encoder::default();
/// let mut block = Vec::new();
/// encoder.encode(&mut &b"aaaaa"[..], &mut block, 6);
/// assert_eq!(block, b"aaaa\x01");
///
/// let mut input = &b"aabc"[..];
/// encoder.encode(&mut input, &mut block, 6);
/// assert_eq!(block, b"aaaa\x03b");
/// assert_eq!(input, b"c"); // The block is full.
/// ```
#[derive(Clone, Debug, Default)]
pub struct Encoder {
    byte: u8,
    /// How many of `byte` end the input so far. Zero where that cannot matter.
    run: usize,
}

impl Encoder {
    /// Moves bytes from the front of `input` to the end of `block`, until the next would make `block`
    /// longer than `capacity`. `block` must be as the last call left it, or be empty to start a new one.
    pub fn encode(&mut self, input: &mut &[u8], block: &mut Vec<u8>, capacity: usize) {
        if block.is_empty() {
            *self = Self::default();
        }
        let start = block.len();
        let most = start + input.len() + input.len() / TRIGGER + 1;
        block.resize(most.min(capacity).max(start), 0);
        let len = dispatch!(alfalfa_cpu::level(), simd => self.fill(simd, input, block, start));
        block.truncate(len);
    }

    #[inline(always)]
    fn fill<S: Simd>(
        &mut self,
        simd: S,
        source: &mut &[u8],
        block: &mut [u8],
        mut len: usize,
    ) -> usize {
        let mut input = *source;
        while let Some(&byte) = input.first() {
            if byte != self.byte || self.run == LONGEST_RUN {
                self.byte = byte;
                self.run = 0;
            }
            if self.run >= TRIGGER {
                // The block ends with the count of this run.
                let more = leading_copies(simd, byte, input).min(LONGEST_RUN - self.run);
                block[len - 1] += more as u8;
                self.run += more;
                input = &input[more..];
            } else if self.run == 0 && input.len() >= MARGIN && block.len() - len >= MARGIN {
                let (taken, written) =
                    self.window(simd, &input[..MARGIN], &mut block[len..][..MARGIN]);
                input = &input[taken..];
                len += written;
            } else {
                // The byte that completes a trigger brings a count of zero with it.
                let needed = if self.run + 1 == TRIGGER { 2 } else { 1 };
                let Some(target) = block.get_mut(len..len + needed) else { break };
                target[needed - 1] = 0;
                target[0] = byte;
                self.run += 1;
                input = &input[1..];
                len += needed;
            }
        }
        *source = input;
        len
    }

    /// Encodes about one window. Gives the numbers of bytes taken and written.
    #[inline(always)]
    fn window<S: Simd>(&mut self, simd: S, input: &[u8], block: &mut [u8]) -> (usize, usize) {
        let equal = equal_neighbours(simd, input);
        // A long run shows at several places. Only its first byte differs from the one before.
        let mut starts = run_starts(equal) & !(equal << 1);
        let mut taken = 0;
        let mut written = 0;
        while starts != 0 {
            let start = starts.trailing_zeros() as usize;
            let run = (equal >> start).trailing_ones() as usize + 1;
            block[written..][..WINDOW].copy_from_slice(&input[taken..][..WINDOW]);
            written += start - taken + TRIGGER + 1;
            block[written - 1] = (run - TRIGGER) as u8;
            taken = start + run;
            if taken > WINDOW {
                // The run may go on beyond the window.
                self.byte = input[start];
                self.run = run;
                return (taken, written);
            }
            starts &= starts - 1; // Clears the lowest set bit.
        }
        // A run that this cuts in two is too short to need a count.
        block[written..][..WINDOW].copy_from_slice(&input[taken..][..WINDOW]);
        let plain = STRIDE.saturating_sub(taken);
        (taken + plain, written + plain)
    }
}

/// How many of `byte` begin `input`, which begins with one. It may count too few.
#[inline(always)]
fn leading_copies<S: Simd>(simd: S, byte: u8, input: &[u8]) -> usize {
    if input.len() > WINDOW {
        equal_neighbours(simd, input).trailing_ones() as usize + 1
    } else {
        input.iter().take_while(|&&next| next == byte).count()
    }
}
