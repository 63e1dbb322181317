//! Writing bits to memory.
//!
//! Every write stores a whole word and then steps over the bytes that it completed, so there is no
//! branch on the data. `bytes` is kept longer than its contents to make room for that store.

use alloc::vec::Vec;
use core::marker::PhantomData;

use bytes::BufMut;

use crate::{BitOrder, MAX_WIDTH};

/// Collects bits in memory.
#[derive(Clone, Debug)]
pub struct BitWriter<O> {
    bytes: Vec<u8>,
    /// How many of `bytes` are complete.
    len: usize,
    /// The bits of the incomplete byte, then zeros.
    queue: u64,
    queued: u32,
    order: PhantomData<O>,
}

impl<O: BitOrder> Default for BitWriter<O> {
    fn default() -> Self {
        Self::new()
    }
}

impl<O: BitOrder> BitWriter<O> {
    /// An empty writer.
    pub const fn new() -> Self {
        Self { bytes: Vec::new(), len: 0, queue: 0, queued: 0, order: PhantomData }
    }

    /// How many bits it holds.
    pub fn bit_len(&self) -> u64 {
        self.len as u64 * 8 + u64::from(self.queued)
    }

    /// Writes the low `width` bits of `value`.
    ///
    /// # Panics
    /// If `width` is above [`MAX_WIDTH`].
    #[inline]
    pub fn write(&mut self, value: u64, width: u32) {
        assert!(width <= MAX_WIDTH, "a field has at most {MAX_WIDTH} bits");
        self.write_all([(value, width)].into_iter());
    }

    /// Writes one bit.
    #[inline]
    pub fn write_bit(&mut self, bit: bool) {
        self.write(u64::from(bit), 1);
    }

    /// Writes many `(value, width)` fields, each of at most [`MAX_WIDTH`] bits. This is the form for a
    /// hot loop: the state stays in registers.
    ///
    /// # Panics
    /// It may, if a field is wider, or if there are more fields than the iterator says.
    #[inline(always)]
    pub fn write_all(&mut self, fields: impl ExactSizeIterator<Item = (u64, u32)>) {
        let needed = self.len + fields.len() * (MAX_WIDTH as usize / 8) + 8;
        if self.bytes.len() < needed {
            self.grow(needed);
        }
        let bytes = &mut self.bytes[..];
        let (mut len, mut queue, mut queued) = (self.len, self.queue, self.queued);
        for (value, width) in fields {
            debug_assert!(width <= MAX_WIDTH);
            queue |= O::shift_back(O::from_value(value, width), queued);
            queued += width;
            bytes[len..len + 8].copy_from_slice(&O::to_bytes(queue));
            len += queued as usize / 8;
            queue = O::shift_forward(queue, queued & !7);
            queued &= 7;
        }
        (self.len, self.queue, self.queued) = (len, queue, queued);
    }

    #[cold]
    fn grow(&mut self, needed: usize) {
        // Vec doubles its capacity; zeroing only a little ahead leaves the rest untouched.
        self.bytes.resize(needed + (needed / 2).clamp(64, 4096), 0);
    }

    /// Writes whole bytes, at any alignment.
    pub fn write_bytes(&mut self, bytes: &[u8]) {
        let (words, tail) = bytes.as_chunks::<8>();
        if self.bytes.len() < self.len + bytes.len() {
            self.grow(self.len + bytes.len());
        }
        // A word's last `queued` bits spill into the next. Two shifts, because 64 is too far for one.
        let (targets, _) = self.bytes[self.len..].as_chunks_mut::<8>();
        let (mut queue, queued) = (self.queue, self.queued);
        for (target, &word) in targets.iter_mut().zip(words) {
            let word = O::from_bytes(word);
            *target = O::to_bytes(queue | O::shift_back(word, queued));
            queue = O::shift_forward(O::shift_forward(word, 1), 63 - queued);
        }
        self.queue = queue;
        self.len += words.len() * 8;
        self.write_all(tail.iter().map(|&byte| (u64::from(byte), 8)));
    }

    /// Writes all the bits that `other` holds.
    pub fn append(&mut self, other: &Self) {
        self.write_bytes(other.whole_bytes());
        self.write(O::front(other.queue, other.queued), other.queued);
    }

    /// Pads with zeros to the next byte boundary.
    pub fn align(&mut self) {
        self.write(0, (8 - self.queued) % 8);
    }

    /// The complete bytes. Up to seven more bits wait for their byte to fill.
    pub fn whole_bytes(&self) -> &[u8] {
        &self.bytes[..self.len]
    }

    /// Forgets the complete bytes and keeps the bits after them.
    pub fn discard_whole_bytes(&mut self) {
        self.len = 0;
    }

    /// Moves the complete bytes into `buf`, as many as it has room for.
    pub fn drain_into(&mut self, buf: &mut impl BufMut) {
        let moved = self.len.min(buf.remaining_mut());
        buf.put_slice(&self.bytes[..moved]);
        self.bytes.copy_within(moved..self.len, 0);
        self.len -= moved;
    }

    /// Forgets everything and keeps the memory.
    pub fn clear(&mut self) {
        (self.len, self.queue, self.queued) = (0, 0, 0);
    }

    /// The bytes, the last one padded with zeros.
    pub fn finish(mut self) -> Vec<u8> {
        self.align();
        self.bytes.truncate(self.len);
        self.bytes
    }
}
