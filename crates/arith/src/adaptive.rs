//! Models that learn from what they code, so that no table is sent.

use crate::{Decoder, Encoder};

/// After this many decisions a model stops slowing down, so that it can follow a drifting source.
/// Its step is then 1/256. The encoded form depends on it.
const MEMORY: usize = 254;

/// Steps of 1/2, 1/3, 1/4 and so on, out of 2^16, keep the chance at the mean of what has been seen.
static STEPS: [u16; MEMORY + 1] = {
    let mut steps = [0; MEMORY + 1];
    let mut seen = 0;
    while seen <= MEMORY {
        steps[seen] = ((1 << 16) / (seen + 2)) as u16;
        seen += 1;
    }
    steps
};

/// The chance of one binary decision, starting even.
///
/// ```
/// use alfalfa_arith::{BitModel, Decoder, Encoder};
///
/// let bits: Vec<bool> = (0..1000).map(|index| index % 100 == 0).collect();
/// let mut code = Vec::new();
/// let mut encoder = Encoder::new(&mut code);
/// let mut model = BitModel::default();
/// bits.iter().for_each(|&bit| model.encode(&mut encoder, bit));
/// encoder.finish();
/// assert!(code.len() <= 16);
///
/// let mut decoder = Decoder::new(&code);
/// let mut model = BitModel::default();
/// assert!(bits.iter().all(|&bit| model.decode(&mut decoder) == bit));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct BitModel {
    /// Of true, out of 2^32.
    chance: u32,
    seen: u8,
}

impl Default for BitModel {
    fn default() -> Self {
        Self { chance: 1 << 31, seen: 0 }
    }
}

impl BitModel {
    /// Codes `bit` and learns from it.
    #[inline]
    pub fn encode(&mut self, encoder: &mut Encoder<'_>, bit: bool) {
        encoder.encode_bit(bit, self.chance());
        self.learn(bit);
    }

    /// Undoes [`Self::encode`].
    #[inline]
    pub fn decode(&mut self, decoder: &mut Decoder<'_>) -> bool {
        let bit = decoder.decode_bit(self.chance());
        self.learn(bit);
        bit
    }

    #[inline]
    fn chance(&self) -> u16 {
        // The low bit keeps the chance above zero, which the coder cannot take.
        (self.chance >> 16) as u16 | 1
    }

    #[inline]
    fn learn(&mut self, bit: bool) {
        let error = i64::from(bit) * i64::from(u32::MAX) - i64::from(self.chance);
        let change = (error * i64::from(STEPS[usize::from(self.seen)])) >> 16;
        self.chance = self.chance.wrapping_add(change as u32);
        self.seen += u8::from(usize::from(self.seen) < MEMORY);
    }
}

/// Adaptive order 0: a byte is eight decisions from its top bit down, each known by those before it.
///
/// ```
/// use alfalfa_arith::{AdaptiveModel, Decoder, Encoder};
///
/// let mut code = Vec::new();
/// let mut encoder = Encoder::new(&mut code);
/// let mut model = AdaptiveModel::default();
/// b"banana".iter().for_each(|&byte| model.encode(&mut encoder, byte));
/// encoder.finish();
///
/// // The decoder's model starts afresh, and learns the same things in the same order.
/// let mut decoder = Decoder::new(&code);
/// let mut model = AdaptiveModel::default();
/// assert_eq!([(); 6].map(|()| model.decode(&mut decoder)), *b"banana");
/// ```
#[derive(Clone, Debug)]
pub struct AdaptiveModel {
    /// By the bits so far, behind a leading one: after the bits 01 the next is coded by node `0b101`.
    nodes: [BitModel; 256],
}

impl Default for AdaptiveModel {
    fn default() -> Self {
        Self { nodes: [BitModel::default(); 256] }
    }
}

impl AdaptiveModel {
    /// Codes `byte` and learns from it.
    #[inline]
    pub fn encode(&mut self, encoder: &mut Encoder<'_>, byte: u8) {
        let path = 256 | usize::from(byte);
        for place in (0..8).rev() {
            self.nodes[path >> (place + 1)].encode(encoder, path >> place & 1 == 1);
        }
    }

    /// Undoes [`Self::encode`].
    #[inline]
    pub fn decode(&mut self, decoder: &mut Decoder<'_>) -> u8 {
        (0..8).fold(1, |path: u8, _| {
            path << 1 | u8::from(self.nodes[usize::from(path)].decode(decoder))
        })
    }
}
