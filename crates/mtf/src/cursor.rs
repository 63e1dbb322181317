/// How many copies of the front byte a [`Cursor`] hands out at once.
pub const SPREAD: usize = 32;

/// A move-to-front list held in vector registers, for a decoding loop that fuses several stages.
pub trait Cursor: sealed::List {
    /// Moves the byte of this rank to the front, and gives copies of it, so that a caller can write a
    /// short run with one store. A rank outside the alphabet scrambles the list but is otherwise safe.
    fn step(&mut self, rank: u8) -> [u8; SPREAD];
}

/// A loop for [`Decoder::drive`](crate::Decoder::drive) to run.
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
        fn store(&self, order: &mut [u8; 256]);
    }
}
