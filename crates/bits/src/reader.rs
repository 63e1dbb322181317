//! Reading bits from a slice.
//!
//! A refill loads eight bytes whatever it needs, and counts only the whole bytes that fitted, so it
//! has no loop and no branch on the data. The queue beyond `queued` holds true bits of the input,
//! which the next refill writes again unchanged. Past the end the input reads as zeros, so a hot
//! loop can check for the end once, afterwards.

use core::marker::PhantomData;

use crate::{BitOrder, Error, MAX_WIDTH};

/// Reads bits from a slice.
///
/// [`read`](Self::read) checks every field. A hot loop instead calls [`refill`](Self::refill), takes up
/// to [`MAX_WIDTH`] bits with [`peek`](Self::peek) and [`consume`](Self::consume), and asks
/// [`is_overrun`](Self::is_overrun) at the end.
///
/// ```
/// use alfalfa_bits::{BitReader, Msb};
///
/// let mut reader = BitReader::<Msb>::new(&[0b101_11110]);
/// assert_eq!(reader.read(3)?, 0b101);
///
/// reader.refill();
/// assert_eq!(reader.peek(8), 0b11110_000); // Zeros follow the end.
/// reader.consume(8);
/// assert!(reader.is_overrun());
/// # Ok::<(), alfalfa_bits::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct BitReader<'a, O> {
    bytes: &'a [u8],
    /// The first byte that is not wholly in the queue. It can pass the end.
    next: usize,
    /// The length in bits, which may leave out part of the last byte.
    len: u64,
    queue: u64,
    /// Only its low six bits count, which spares `consume` a mask.
    queued: u32,
    order: PhantomData<O>,
}

impl<'a, O: BitOrder> BitReader<'a, O> {
    /// Starts at the first bit.
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Self {
        Self::with_len(bytes, bytes.len() as u64 * 8)
    }

    #[inline]
    pub(crate) fn with_len(bytes: &'a [u8], len: u64) -> Self {
        Self { bytes, next: 0, len, queue: 0, queued: 0, order: PhantomData }
    }

    /// Starts `bit` bits in.
    #[inline]
    pub fn at(bytes: &'a [u8], bit: u64) -> Self {
        let next = (bit / 8).min(bytes.len() as u64 + 1) as usize;
        let mut reader = Self { next, ..Self::new(bytes) };
        reader.refill();
        reader.consume((bit % 8) as u32);
        reader
    }

    /// How many bits lie before the next one.
    #[inline(always)]
    pub fn position(&self) -> u64 {
        self.next as u64 * 8 - u64::from(self.queued % 64)
    }

    /// How many bits are left.
    #[inline(always)]
    pub fn remaining(&self) -> u64 {
        self.len.saturating_sub(self.position())
    }

    /// Whether more bits have been consumed than the input holds.
    #[inline(always)]
    pub fn is_overrun(&self) -> bool {
        self.position() > self.len
    }

    /// Reads a field of `width` bits.
    ///
    /// # Errors
    /// [`Error::Truncated`] if fewer are left. Then nothing is consumed.
    ///
    /// # Panics
    /// If `width` is above [`MAX_WIDTH`].
    #[inline(always)]
    pub fn read(&mut self, width: u32) -> Result<u64, Error> {
        assert!(width <= MAX_WIDTH, "a field has at most {MAX_WIDTH} bits");
        // A refill counts at most seven of the eight bytes that it loads. So if all eight are there, it
        // stops short of the last byte, and every queued bit is a true one.
        let is_near_end = (self.next & isize::MAX as usize) + 8 > self.bytes.len();
        if is_near_end && self.remaining() < u64::from(width) {
            return Err(Error::Truncated { bit: self.position() });
        }
        self.refill();
        self.queued = self.queued.wrapping_sub(width);
        Ok(O::pop(&mut self.queue, width))
    }

    /// Reads one bit.
    ///
    /// # Errors
    /// [`Error::Truncated`] if none is left.
    #[inline(always)]
    pub fn read_bit(&mut self) -> Result<bool, Error> {
        Ok(self.read(1)? == 1)
    }

    /// Skips to the next byte boundary, unless already on one.
    #[inline]
    pub fn align(&mut self) {
        self.consume(self.queued % 8);
    }

    /// Makes at least [`MAX_WIDTH`] bits ready, with zeros for those past the end.
    #[inline(always)]
    pub fn refill(&mut self) {
        // The mask changes nothing, but tells the compiler that the sum cannot overflow.
        let next = self.next & isize::MAX as usize;
        let word = match self.bytes.get(next..next + 8) {
            Some(word) => word.try_into().expect("eight bytes"),
            None => padded_tail(self.bytes, self.next),
        };
        self.queue |= O::shift_back(O::from_bytes(word), self.queued % 64);
        // (63 - queued) / 8 whole bytes fitted. They bring `queued` to 56 plus its odd bits, and since
        // 56 is 0b111000, an OR makes that sum. With 13 queued, 6 bytes fit, and 13 | 56 = 61.
        self.next += (!self.queued % 64 / 8) as usize;
        self.queued |= MAX_WIDTH;
    }

    /// The next `width` bits, which a refill must have made ready.
    ///
    /// # Panics
    /// In a debug build, if fewer are ready. A release build gives wrong bits.
    #[inline(always)]
    pub fn peek(&self, width: u32) -> u64 {
        debug_assert!(width <= self.queued % 64);
        O::front(self.queue, width)
    }

    /// Passes over `width % 64` bits, which a refill must have made ready. A table entry that keeps a
    /// width in its low six bits can be given as it is.
    ///
    /// # Panics
    /// In a debug build, if fewer are ready. A release build loses its place.
    #[inline(always)]
    pub fn consume(&mut self, width: u32) {
        debug_assert!(width % 64 <= self.queued % 64);
        self.queue = O::shift_forward(self.queue, width % 64);
        self.queued = self.queued.wrapping_sub(width);
    }
}

#[cold]
#[inline(always)]
fn padded_tail(bytes: &[u8], from: usize) -> [u8; 8] {
    // No call to memcpy: a call would make every loop around a refill spill its vector registers.
    let tail = bytes.get(from..).unwrap_or_default();
    tail.iter().rev().fold(0u64, |word, &byte| word << 8 | u64::from(byte)).to_le_bytes()
}
