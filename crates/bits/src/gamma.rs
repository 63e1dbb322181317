//! Elias gamma: a number of n + 1 binary digits is n zeros, then those digits.

use core::num::NonZeroU64;

use crate::{BitOrder, BitReader, BitWriter, Error};

/// The digits after the leading one go in fields of this many bits, the highest first, since one
/// field cannot hold all 63.
const HALF: u32 = 32;

impl<O: BitOrder> BitWriter<O> {
    /// Writes `number` in Elias gamma code.
    pub fn write_gamma(&mut self, number: NonZeroU64) {
        let high = number.ilog2().saturating_sub(HALF);
        let low = number.ilog2().min(HALF);
        self.write_all(
            [(0, high), (0, low), (1, 1), (number.get() >> HALF, high), (number.get(), low)]
                .into_iter(),
        );
    }
}

impl<O: BitOrder> BitReader<'_, O> {
    /// Reads a number in Elias gamma code.
    ///
    /// # Errors
    /// [`Error::Truncated`] if the input ends inside the code, and [`Error::Overflow`] if the number has
    /// more than 64 bits. Then nothing is consumed.
    pub fn read_gamma(&mut self) -> Result<NonZeroU64, Error> {
        let bit = self.position();
        let mut ahead = *self;
        let mut read = |width| ahead.read(width).map_err(|_| Error::Truncated { bit });
        let mut zeros = 0u32;
        while read(1)? == 0 {
            zeros += 1;
            if zeros == u64::BITS {
                return Err(Error::Overflow { bit });
            }
        }
        let digits = read(zeros.saturating_sub(HALF))? << HALF | read(zeros.min(HALF))?;
        *self = ahead;
        Ok(NonZeroU64::MIN.saturating_add((1 << zeros | digits) - 1))
    }
}
