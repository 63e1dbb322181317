//! How another crate's loop borrows the decoder's list, whose type depends on the processor.

/// How many copies of the front byte a [`Cursor`] hands out at once: one 256-bit store.
pub const SPREAD: usize = 32;

/// A move-to-front list held in vector registers, for a decoding loop that fuses several stages.
pub trait Cursor: sealed::List {
    /// Moves the byte of this rank to the front, and gives copies of it, so that a caller can write a
    /// short run with one store. A rank outside the alphabet scrambles the list but is otherwise safe.
    fn step(&mut self, rank: u8) -> [u8; SPREAD];
}

/// A loop for [`Decoder::drive`](crate::Decoder::drive) to run.
///
/// This one decodes pairs of a rank and a repeat count in one pass:
///
/// ```
/// use alfalfa_mtf::{Alphabet, Cursor, Decoder, Job};
///
/// struct Runs<'a>(&'a [(u8, usize)]);
///
/// impl Job for Runs<'_> {
///     type Output = Vec<u8>;
///
///     #[inline(always)]
///     fn run(self, cursor: &mut impl Cursor) -> Vec<u8> {
///         let mut bytes = Vec::new();
///         for &(rank, count) in self.0 {
///             bytes.extend_from_slice(&cursor.step(rank)[..count]);
///         }
///         bytes
///     }
/// }
///
/// let mut decoder = Decoder::new(Alphabet::of(b"DGO"));
/// assert_eq!(decoder.drive(Runs(&[(1, 1), (2, 2), (2, 1)])), b"GOOD");
/// ```
pub trait Job {
    /// What the loop gives back.
    type Output;

    /// About what share of the ranks are `rank` or more, from 0 to 1. It affects only the speed.
    fn share_from(&self, rank: u8) -> f32 {
        let _ = rank;
        0.0
    }

    /// The loop. Mark it `#[inline(always)]`, so that it is compiled for the chosen instructions.
    fn run(self, cursor: &mut impl Cursor) -> Self::Output;
}

pub(crate) mod sealed {
    pub trait List {
        /// Writes the list out as plain bytes, from its front.
        fn store(&self, order: &mut [u8; 256]);
    }
}
