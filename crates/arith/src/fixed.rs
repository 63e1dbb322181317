//! A model of fixed frequencies.
//!
//! The textbook decoder divides to find a point, looks up the byte that owns the point, and narrows the
//! range to that byte's share. Each step waits for the one before, and the division is the slowest.
//!
//! But the place of a point within its share already tells roughly where the next point will be: a
//! third of the way through the share becomes a third of the way through the total. So this decoder
//! looks up a guess at the next byte while the division is under way, and uses the exact point to check
//! it. The processor predicts the check, so two bytes are in hand at once. A wrong guess costs only time.

use crate::{Decoder, Encoder};

/// Fine enough that rounding, and the one share that every byte keeps, cost under 0.0001 bits a byte.
const PRECISION: u32 = 22;
/// Sixteen slices for each byte value, so that few slices have two owners.
const GUIDE_BITS: u32 = 12;
const SLICE_LEN: u32 = 1 << (PRECISION - GUIDE_BITS);

/// Fixed frequencies of bytes, which both sides must know. A byte counted as absent can still be coded.
///
/// ```
/// use alfalfa_arith::{Decoder, Encoder, StaticModel};
///
/// let model = StaticModel::from_data(b"banana");
/// let mut code = Vec::new();
/// let mut encoder = Encoder::new(&mut code);
/// b"nab!".iter().for_each(|&byte| model.encode(&mut encoder, byte));
/// encoder.finish();
///
/// let mut decoder = Decoder::new(&code);
/// assert_eq!([(); 4].map(|()| model.decode(&mut decoder)), *b"nab!");
/// ```
#[derive(Clone, Debug)]
pub struct StaticModel {
    /// Where each byte's share starts, and then the total.
    starts: [u32; 257],
    sizes: [u32; 256],
    /// They turn a distance into a share into a fraction of it, out of 2^64.
    reciprocals: [u64; 256],
    /// The byte that owns the middle of each equal slice of the total.
    guide: [u8; 1 << GUIDE_BITS],
}

impl StaticModel {
    /// Probabilities in proportion to `counts`.
    pub fn new(counts: &[u64; 256]) -> Self {
        let total = counts.iter().map(|&count| u128::from(count)).sum::<u128>();
        // Each byte keeps one share, and the rest are divided by the counts.
        let shared = (1 << PRECISION) - 256;
        let mut starts = [1 << PRECISION; 257];
        let mut before = 0;
        for (byte, &count) in counts.iter().enumerate() {
            let even = shared * byte as u128 / 256;
            starts[byte] =
                (shared * before).checked_div(total).unwrap_or(even) as u32 + byte as u32;
            before += u128::from(count);
        }
        let sizes = core::array::from_fn(|byte| starts[byte + 1] - starts[byte]);
        let reciprocals = sizes.map(|size| u64::MAX / u64::from(size));
        Self { starts, sizes, reciprocals, guide: guide(&starts) }
    }

    /// The frequencies of the bytes of `data`.
    pub fn from_data(data: &[u8]) -> Self {
        let mut counts = [0; 256];
        data.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        Self::new(&counts)
    }

    /// Codes `byte`.
    #[inline]
    pub fn encode(&self, encoder: &mut Encoder<'_>, byte: u8) {
        let byte = usize::from(byte);
        encoder.encode(self.starts[byte], self.sizes[byte], PRECISION);
    }

    /// Undoes [`Self::encode`].
    #[inline(always)]
    pub fn decode(&self, decoder: &mut Decoder<'_>) -> u8 {
        let point = decoder.point(PRECISION);
        let slice = decoder.forecast >> (u64::BITS - GUIDE_BITS);
        let mut byte = usize::from(self.guide[slice as usize]);
        // A point below the start wraps to more than any size.
        let mut distance = point.wrapping_sub(self.starts[byte].into());
        if distance >= self.sizes[byte].into() {
            let point = decoder.peek(PRECISION);
            byte = self.owner(point).into();
            distance = (point - self.starts[byte]).into();
        }
        decoder.forecast = distance * self.reciprocals[byte];
        decoder.consume(self.starts[byte], self.sizes[byte], PRECISION);
        byte as u8
    }

    /// The byte whose share holds `point`.
    #[cold]
    #[inline]
    fn owner(&self, point: u32) -> u8 {
        let mut byte = self.guide[(point / SLICE_LEN) as usize];
        while self.starts[usize::from(byte)] > point {
            byte -= 1;
        }
        while self.starts[usize::from(byte) + 1] <= point {
            byte += 1;
        }
        byte
    }
}

fn guide(starts: &[u32; 257]) -> [u8; 1 << GUIDE_BITS] {
    let middles_below = |point: u32| ((point + SLICE_LEN / 2 - 1) / SLICE_LEN) as usize;
    let mut guide = [0; 1 << GUIDE_BITS];
    for (byte, share) in (0..=u8::MAX).zip(starts.windows(2)) {
        guide[middles_below(share[0])..middles_below(share[1])].fill(byte);
    }
    guide
}
