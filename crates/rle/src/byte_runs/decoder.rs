//! Decoding a window at a time.
//!
//! The textbook asks at every byte whether a run starts there. This takes the starts from a mask, and
//! writes each run, and the bytes before it, with stores of a fixed length; the next store overwrites the
//! excess. Near the end of a buffer there is no room for that, and bytes go one at a time.

use fearless_simd::{Simd, dispatch};

use super::textbook::TRIGGER;
use super::window::{STRIDE, WINDOW, equal_neighbours, run_starts};
use crate::Error;

/// A window, a copy of a whole window from just past its end, and the rest rounded up.
const INPUT_MARGIN: usize = 3 * WINDOW;
/// Room for the bytes before a run, the longest run, and an oversized copy.
const OUTPUT_MARGIN: usize = 2 * WINDOW + 256;

/// Decodes one block, with input and output in pieces of any size.
///
/// ```
/// let mut decoder = alfalfa_rle::byte_runs::Decoder::default();
/// let mut input = &b"aaaa\x03b"[..];
/// let mut output = [0; 5];
/// assert_eq!(decoder.decode(&mut input, &mut output), 5);
/// assert_eq!(&output, b"aaaaa");
/// assert_eq!(decoder.decode(&mut input, &mut output), 3);
/// assert_eq!(&output[..3], b"aab");
/// decoder.finish()?;
/// # Ok::<(), alfalfa_rle::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    byte: u8,
    /// How many of `byte` end the input so far. Zero where that cannot matter.
    run: usize,
    /// Copies of `byte` for which there has been no room yet.
    owed: usize,
    position: u64,
}

impl Decoder {
    /// Takes bytes from the front of `input` and fills `output`, giving the number written. That is
    /// less than `output` holds only when all the input has been decoded. The rest of `output` may be
    /// overwritten too.
    pub fn decode(&mut self, input: &mut &[u8], output: &mut [u8]) -> usize {
        dispatch!(alfalfa_cpu::level(), simd => self.fill(simd, input, output))
    }

    /// Checks that the input did not end just where a count was due.
    ///
    /// # Errors
    /// [`Error::Truncated`] if it did.
    pub fn finish(&self) -> Result<(), Error> {
        match self.run {
            TRIGGER => Err(Error::Truncated { position: self.position - TRIGGER as u64 }),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn fill<S: Simd>(&mut self, simd: S, source: &mut &[u8], output: &mut [u8]) -> usize {
        let mut input = *source;
        let mut len = 0;
        loop {
            if self.owed > 0 {
                let paid = self.owed.min(output.len() - len);
                output[len..len + paid].fill(self.byte);
                self.owed -= paid;
                len += paid;
            }
            if self.run == 0
                || (self.run < TRIGGER && input.first().is_some_and(|&b| b != self.byte))
            {
                self.run = 0;
                while input.len() >= INPUT_MARGIN && output.len() - len >= OUTPUT_MARGIN {
                    let (taken, written) = window(simd, &input[..INPUT_MARGIN], &mut output[len..]);
                    input = &input[taken..];
                    len += written;
                }
            }
            let Some((&byte, rest)) = input.split_first().filter(|_| len < output.len()) else {
                break;
            };
            input = rest;
            if self.run == TRIGGER {
                self.run = 0;
                self.owed = byte.into();
            } else {
                output[len] = byte;
                self.byte = byte;
                self.run += 1;
                len += 1;
            }
        }
        self.position += (source.len() - input.len()) as u64;
        *source = input;
        len
    }
}

/// Decodes about one window. Gives the numbers of bytes taken and written.
#[inline(always)]
fn window<S: Simd>(simd: S, input: &[u8], output: &mut [u8]) -> (usize, usize) {
    let mut starts = run_starts(equal_neighbours(simd, input));
    let mut taken = 0;
    let mut written = 0;
    while starts != 0 {
        let start = starts.trailing_zeros() as usize;
        let byte = input[start];
        let count = usize::from(input[start + TRIGGER]);
        let Some(target) = output.get_mut(written..written + OUTPUT_MARGIN) else {
            return (taken, written);
        };
        let literal = start - taken + TRIGGER;
        target[..WINDOW].copy_from_slice(&input[taken..][..WINDOW]);
        target[literal..][..WINDOW].fill(byte);
        if count > WINDOW {
            target[literal..][..256].fill(byte);
        }
        taken = start + TRIGGER + 1;
        written += literal + count;
        // Drops the starts within this run and its count. One shift could pass 63, so there are two.
        starts &= (u64::MAX << (TRIGGER + 1)) << start;
    }
    let Some(target) = output.get_mut(written..written + WINDOW) else { return (taken, written) };
    // A run that this cuts in two is too short to have a count.
    target.copy_from_slice(&input[taken..][..WINDOW]);
    let plain = STRIDE.saturating_sub(taken);
    (taken + plain, written + plain)
}
