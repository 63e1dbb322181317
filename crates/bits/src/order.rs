//! The two bit orders. Readers and writers keep a queue of bits in a word, and differ only in which
//! end of the word is the front.

/// The order in which bits fill a byte: [`Msb`] or [`Lsb`].
pub trait BitOrder: sealed::Queue + Copy + core::fmt::Debug {}

/// Most significant bit first.
#[derive(Clone, Copy, Debug)]
pub enum Msb {}

/// Least significant bit first.
#[derive(Clone, Copy, Debug)]
pub enum Lsb {}

impl BitOrder for Msb {}
impl BitOrder for Lsb {}

mod sealed {
    /// All widths and distances are below 64.
    pub trait Queue {
        fn from_bytes(bytes: [u8; 8]) -> u64;
        fn to_bytes(queue: u64) -> [u8; 8];
        /// The queue that holds only the low `width` bits of `value`.
        fn from_value(value: u64, width: u32) -> u64;
        /// The value of the first `width` bits.
        fn front(queue: u64, width: u32) -> u64;
        fn shift_forward(queue: u64, distance: u32) -> u64;
        fn shift_back(queue: u64, distance: u32) -> u64;
    }
}

// Shifting in two steps makes a width of zero work without a branch.
impl sealed::Queue for Msb {
    #[inline(always)]
    fn from_bytes(bytes: [u8; 8]) -> u64 {
        u64::from_be_bytes(bytes)
    }
    #[inline(always)]
    fn to_bytes(queue: u64) -> [u8; 8] {
        queue.to_be_bytes()
    }
    #[inline(always)]
    fn from_value(value: u64, width: u32) -> u64 {
        (value << 1) << (63 - width)
    }
    #[inline(always)]
    fn front(queue: u64, width: u32) -> u64 {
        (queue >> 1) >> (63 - width)
    }
    #[inline(always)]
    fn shift_forward(queue: u64, distance: u32) -> u64 {
        queue << distance
    }
    #[inline(always)]
    fn shift_back(queue: u64, distance: u32) -> u64 {
        queue >> distance
    }
}

impl sealed::Queue for Lsb {
    #[inline(always)]
    fn from_bytes(bytes: [u8; 8]) -> u64 {
        u64::from_le_bytes(bytes)
    }
    #[inline(always)]
    fn to_bytes(queue: u64) -> [u8; 8] {
        queue.to_le_bytes()
    }
    #[inline(always)]
    fn from_value(value: u64, width: u32) -> u64 {
        Self::front(value, width)
    }
    #[inline(always)]
    fn front(queue: u64, width: u32) -> u64 {
        queue & ((1 << width) - 1)
    }
    #[inline(always)]
    fn shift_forward(queue: u64, distance: u32) -> u64 {
        queue >> distance
    }
    #[inline(always)]
    fn shift_back(queue: u64, distance: u32) -> u64 {
        queue << distance
    }
}
