//! Models that learn from what they code, so that no table is sent.

use crate::{Decoder, Encoder};

/// After this many decisions a model stops slowing down, so that it can follow a drifting source.
const MEMORY: usize = 254;

/// Steps of 1/2, 1/3, 1/4 and so on, out of 2^16, keep the chance at the mean of what has been seen.
static STEPS: [u16; MEMORY + 1] = {
    let (mut steps, mut seen) = ([0; MEMORY + 1], 0);
    while seen <= MEMORY {
        steps[seen] = ((1 << 16) / (seen + 2)) as u16;
        seen += 1;
    }
    steps
};

/// The chance of one binary decision, starting even.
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
#[derive(Clone, Debug)]
pub struct AdaptiveModel {
    /// By the bits so far, behind a leading one.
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
