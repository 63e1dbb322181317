//! The range coder.
//!
//! The interval is 64 bits wide and is refilled 32 bits at a time, so its width is at least 2^32 between
//! symbols and most symbols move no data. Totals are powers of two, so encoding never divides. A carry
//! is added to the bytes already written, which is rare and spares every other step the bookkeeping.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

/// The most bits in the total of a model's frequencies.
pub const MAX_PRECISION: u32 = 24;

const WORD_BITS: u32 = 32;
const WORD_BYTES: usize = 4;
const LEAST_RANGE: u64 = 1 << WORD_BITS;
/// The chance of a binary decision is out of 2 to this power.
const CHANCE_BITS: u32 = 16;

/// Turns intervals into bytes.
///
/// ```
/// let mut code = Vec::new();
/// let mut encoder = alfalfa_arith::Encoder::new(&mut code);
/// encoder.encode(3, 1, 2); // the last quarter
/// encoder.encode(0, 2, 2); // and the first half of that
/// encoder.finish();
/// assert_eq!(code, [0b1100_0000, 0, 0, 0]);
/// ```
#[derive(Debug)]
pub struct Encoder<'a> {
    /// The start of the interval is `base + low`, so a carry need only be looked for once a word.
    base: u64,
    low: u64,
    range: u64,
    output: &'a mut Vec<u8>,
}

impl<'a> Encoder<'a> {
    /// Appends to `output`.
    #[inline]
    pub fn new(output: &'a mut Vec<u8>) -> Self {
        Self { base: 0, low: 0, range: u64::MAX, output }
    }

    /// Codes the symbol that owns `start..start + size` out of `1 << precision`.
    ///
    /// # Panics
    /// The interval must be within the total and not empty, and `precision` at most [`MAX_PRECISION`].
    /// Otherwise a debug build panics, and a release build writes a wrong code.
    #[inline(always)]
    pub fn encode(&mut self, start: u32, size: u32, precision: u32) {
        debug_assert!(precision <= MAX_PRECISION && size > 0 && start + size <= 1 << precision);
        let unit = self.range >> precision;
        self.narrow(unit * u64::from(start), unit * u64::from(size));
    }

    /// Codes a decision that is true `chance` times in 65,536.
    ///
    /// # Panics
    /// In a debug build, if `chance` is zero. A release build may write a wrong code.
    #[inline(always)]
    pub fn encode_bit(&mut self, bit: bool, chance: u16) {
        debug_assert!(chance > 0);
        let split = (self.range >> CHANCE_BITS) * u64::from(chance);
        let range = select_unpredictable(bit, split, self.range - split);
        self.narrow(select_unpredictable(bit, 0, split), range);
    }

    /// The length of the output so far, with whatever it held at the start.
    #[inline]
    pub fn position(&self) -> usize {
        self.output.len()
    }

    /// Writes the last four bytes.
    #[inline]
    pub fn finish(mut self) {
        // Rounding up stays inside the interval, and the decoder supplies the zeros that follow.
        self.low += LEAST_RANGE - 1;
        self.write_word();
    }

    #[inline(always)]
    fn narrow(&mut self, offset: u64, range: u64) {
        self.low += offset;
        self.range = range;
        if range < LEAST_RANGE {
            self.write_word();
            self.range <<= WORD_BITS;
        }
    }

    #[inline(always)]
    fn write_word(&mut self) {
        let (start, carry) = self.base.overflowing_add(self.low);
        append(self.output, (start >> WORD_BITS) as u32, carry);
        self.base = start << WORD_BITS;
        self.low = 0;
    }
}

/// The code is a fraction below one, so a carry never passes its first word.
#[inline]
fn append(output: &mut Vec<u8>, word: u32, mut carry: bool) {
    for earlier in output.as_rchunks_mut::<WORD_BYTES>().1.iter_mut().rev() {
        let (sum, has_overflowed) = u32::from_be_bytes(*earlier).overflowing_add(carry.into());
        *earlier = sum.to_be_bytes();
        carry = has_overflowed;
        if !carry {
            break;
        }
    }
    output.extend_from_slice(&word.to_be_bytes());
}

/// Finds the intervals again. Any input gives some symbols: past its end it counts as zeros.
///
/// ```
/// let mut decoder = alfalfa_arith::Decoder::new(&[0b1100_0000, 0, 0, 0]);
/// assert_eq!(decoder.peek(2), 3); // the code lies in the last quarter
/// decoder.consume(3, 1, 2);
/// assert_eq!(decoder.peek(2), 0); // and at the start of that
/// ```
#[derive(Clone, Debug)]
pub struct Decoder<'a> {
    /// How far into the interval the code lies.
    offset: u64,
    range: u64,
    input: &'a [u8],
    position: usize,
    /// Where a model expects the next point, out of 2^64. It is only a hint, so any value is safe.
    pub(crate) forecast: u64,
}

impl<'a> Decoder<'a> {
    /// Starts on all that one [`Encoder`] wrote.
    #[inline]
    pub fn new(input: &'a [u8]) -> Self {
        let mut decoder = Self { offset: 0, range: u64::MAX, input, position: 0, forecast: 0 };
        decoder.read_word();
        decoder.read_word();
        decoder
    }

    /// A point below `1 << precision` in the next symbol's interval. Follow it with [`Self::consume`].
    ///
    /// # Panics
    /// It may, if `precision` is above [`MAX_PRECISION`] or an earlier call had a wrong interval.
    #[inline(always)]
    pub fn peek(&self, precision: u32) -> u32 {
        self.point(precision).min((1 << precision) - 1) as u32
    }

    /// Like [`Self::peek`], but input that no encoder wrote can put it beyond the total.
    #[inline(always)]
    pub(crate) fn point(&self, precision: u32) -> u64 {
        self.offset / (self.range >> precision)
    }

    /// Passes the symbol whose interval holds that point, given as to [`Encoder::encode`].
    ///
    /// # Panics
    /// It may, on any other interval.
    #[inline(always)]
    pub fn consume(&mut self, start: u32, size: u32, precision: u32) {
        debug_assert!(precision <= MAX_PRECISION && size > 0 && start + size <= 1 << precision);
        let unit = self.range >> precision;
        self.narrow(unit * u64::from(start), unit * u64::from(size));
    }

    /// Undoes [`Encoder::encode_bit`].
    #[inline(always)]
    pub fn decode_bit(&mut self, chance: u16) -> bool {
        let split = (self.range >> CHANCE_BITS) * u64::from(chance);
        let bit = self.offset < split;
        let range = select_unpredictable(bit, split, self.range - split);
        self.narrow(select_unpredictable(bit, 0, split), range);
        bit
    }

    /// Whether more symbols have been taken than the input can hold.
    #[inline]
    pub fn is_overrun(&self) -> bool {
        self.position > self.input.len() + WORD_BYTES
    }

    /// Whether an encoder that finished here would have ended the input just as it ends.
    #[inline]
    pub fn is_finished(&self) -> bool {
        self.position == self.input.len() + WORD_BYTES && self.offset < LEAST_RANGE
    }

    #[inline(always)]
    fn narrow(&mut self, offset: u64, range: u64) {
        self.offset -= offset;
        self.range = range;
        if range < LEAST_RANGE {
            self.read_word();
            self.range <<= WORD_BITS;
        }
    }

    #[inline(always)]
    fn read_word(&mut self) {
        let word = self.input.get(self.position..).and_then(<[u8]>::first_chunk);
        let word = word.map_or(0, |&word| u32::from_be_bytes(word));
        self.offset = self.offset << WORD_BITS | u64::from(word);
        self.position = self.position.saturating_add(WORD_BYTES);
    }
}
