//! A model of fixed frequencies.

use crate::{Decoder, Encoder};

/// Fine enough that rounding, and the one share that every byte keeps, cost under 0.0001 bits a byte.
const PRECISION: u32 = 22;
/// Four slices for each byte value, so that the search seldom takes a step.
const GUIDE_BITS: u32 = 10;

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
    /// Where each byte's interval starts, and then the total.
    starts: [u32; 257],
    /// The first byte in each equal slice of the total, from which the decoder searches.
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
        let guide = core::array::from_fn(|slice| {
            let point = (slice as u32) << (PRECISION - GUIDE_BITS);
            (starts.partition_point(|&start| start <= point) - 1) as u8
        });
        Self { starts, guide }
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
        let (start, size) = self.interval(byte);
        encoder.encode(start, size, PRECISION);
    }

    /// Undoes [`Self::encode`].
    #[inline]
    pub fn decode(&self, decoder: &mut Decoder<'_>) -> u8 {
        let point = decoder.peek(PRECISION);
        let mut byte = self.guide[(point >> (PRECISION - GUIDE_BITS)) as usize];
        while self.starts[usize::from(byte) + 1] <= point {
            byte += 1;
        }
        let (start, size) = self.interval(byte);
        decoder.consume(start, size, PRECISION);
        byte
    }

    #[inline]
    fn interval(&self, byte: u8) -> (u32, u32) {
        let start = self.starts[usize::from(byte)];
        (start, self.starts[usize::from(byte) + 1] - start)
    }
}
