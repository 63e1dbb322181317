use fearless_simd::{Simd, dispatch};

use super::{STRIDE, TRIGGER, WINDOW, equal_neighbours, run_starts};
use crate::Error;

const INPUT_MARGIN: usize = 3 * WINDOW;
/// Room for the bytes before a run, the longest run, and an oversized copy.
const OUTPUT_MARGIN: usize = 2 * WINDOW + 256;

/// Decodes one block, with input and output in pieces of any size.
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
    pub fn finish(&self) -> Result<(), Error> {
        match self.run {
            TRIGGER => Err(Error::Truncated { position: self.position - TRIGGER as u64 }),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn fill<S: Simd>(&mut self, simd: S, source: &mut &[u8], output: &mut [u8]) -> usize {
        let (mut input, mut len) = (*source, 0);
        loop {
            if self.owed > 0 {
                let paid = self.owed.min(output.len() - len);
                output[len..len + paid].fill(self.byte);
                (self.owed, len) = (self.owed - paid, len + paid);
            }
            if self.run == 0
                || (self.run < TRIGGER && input.first().is_some_and(|&b| b != self.byte))
            {
                self.run = 0;
                while input.len() >= INPUT_MARGIN && output.len() - len >= OUTPUT_MARGIN {
                    let (taken, written) = window(simd, &input[..INPUT_MARGIN], &mut output[len..]);
                    (input, len) = (&input[taken..], len + written);
                }
            }
            let Some((&byte, rest)) = input.split_first().filter(|_| len < output.len()) else {
                break;
            };
            input = rest;
            if self.run == TRIGGER {
                (self.run, self.owed) = (0, byte.into());
            } else {
                output[len] = byte;
                (self.byte, self.run, len) = (byte, self.run + 1, len + 1);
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
    let (mut taken, mut written) = (0, 0);
    while starts != 0 {
        let start = starts.trailing_zeros() as usize;
        let (byte, count) = (input[start], usize::from(input[start + TRIGGER]));
        let Some(target) = output.get_mut(written..written + OUTPUT_MARGIN) else {
            return (taken, written);
        };
        let literal = start - taken + TRIGGER;
        target[..WINDOW].copy_from_slice(&input[taken..][..WINDOW]);
        target[literal..][..WINDOW].fill(byte);
        if count > WINDOW {
            target[literal..][..256].fill(byte);
        }
        (taken, written) = (start + TRIGGER + 1, written + literal + count);
        starts &= (u64::MAX << (TRIGGER + 1)) << start;
    }
    let Some(target) = output.get_mut(written..written + WINDOW) else { return (taken, written) };
    // A run that this cuts in two is too short to have a count.
    target.copy_from_slice(&input[taken..][..WINDOW]);
    let plain = STRIDE.saturating_sub(taken);
    (taken + plain, written + plain)
}
