use core::marker::PhantomData;

use bytes::Buf;

use crate::{BitOrder, Error, MAX_WIDTH};

/// Reads bits from any [`Buf`], contiguous or not. It takes no byte before it needs it.
///
/// ```
/// use alfalfa_bits::{BufBitReader, Msb};
/// use bytes::Buf;
///
/// let pieces = [0xab].as_slice().chain([0xcd].as_slice());
/// let mut reader = BufBitReader::<_, Msb>::new(pieces);
/// assert_eq!(reader.read(12)?, 0xabc);
/// # Ok::<(), alfalfa_bits::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BufBitReader<B, O> {
    buf: B,
    /// What is left of the last byte taken.
    queue: u64,
    queued: u32,
    position: u64,
    order: PhantomData<O>,
}

impl<B: Buf, O: BitOrder> BufBitReader<B, O> {
    /// Starts at the first bit of `buf`.
    pub fn new(buf: B) -> Self {
        Self { buf, queue: 0, queued: 0, position: 0, order: PhantomData }
    }

    /// How many bits have been read.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Reads a field of `width` bits.
    ///
    /// # Errors
    /// [`Error::Truncated`] if fewer are left. Then nothing is consumed.
    ///
    /// # Panics
    /// If `width` is above [`MAX_WIDTH`].
    #[inline]
    pub fn read(&mut self, width: u32) -> Result<u64, Error> {
        assert!(width <= MAX_WIDTH, "a field has at most {MAX_WIDTH} bits");
        let needed = width.saturating_sub(self.queued).div_ceil(8);
        let mut word = [0; 8];
        if let Some(&whole) = self.buf.chunk().first_chunk() {
            word = whole;
            self.buf.advance(needed as usize);
        } else if self.buf.try_copy_to_slice(&mut word[..needed as usize]).is_err() {
            return Err(Error::Truncated { bit: self.position });
        }
        let taken = O::from_value(O::front(O::from_bytes(word), needed * 8), needed * 8);
        let queue = self.queue | O::shift_back(taken, self.queued);
        self.queue = O::shift_forward(queue, width);
        self.queued = self.queued + needed * 8 - width;
        self.position += u64::from(width);
        Ok(O::front(queue, width))
    }

    /// The buffer, from the next byte boundary on.
    pub fn into_inner(self) -> B {
        self.buf
    }
}
