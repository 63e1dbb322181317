//! Adaptive distributions over sixteen symbols, each one vector.
//!
//! A distribution is kept cumulative, so learning a symbol, averaging several distributions and finding
//! the symbol at a point each take a few vector instructions and no branch.

use alfalfa_arith::{Decoder, Encoder};
use fearless_simd::{Simd, i16x16, prelude::*};

const PRECISION: u32 = 15;
const TOTAL: u32 = 1 << PRECISION;
/// A total that is not a power of two is stretched to this many bits.
const STRETCHED_PRECISION: u32 = 16;

/// For each symbol, the share of [`TOTAL`] that belongs to the symbols above it.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub(super) struct Distribution(pub(super) [i16; 16]);

/// For each symbol, the distribution that is certain of it. They serve as masks too.
static CERTAIN: [Distribution; 16] = {
    let mut certain = [Distribution([0; 16]); 16];
    let mut at = 0;
    while at < 256 {
        certain[at / 16].0[at % 16] = if at % 16 < at / 16 { i16::MAX } else { 0 };
        at += 1;
    }
    certain
};

/// Gives every symbol one share at least.
const FLOOR: [i16; 16] = [15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0];

impl Distribution {
    pub(super) fn even() -> Self {
        Self(FLOOR.map(|above| above << (PRECISION - 4)))
    }

    /// Moves `rate` 65,536ths of the way to certainty of `symbol`.
    #[inline(always)]
    pub(super) fn learn<S: Simd>(&mut self, simd: S, symbol: usize, rate: i16) {
        let old = self.load(simd);
        (old + scale(CERTAIN[symbol].load(simd) - old, rate)).store_array(&mut self.0);
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> i16x16<S> {
        i16x16::load_array_ref(simd, &self.0)
    }
}

/// Multiplies by `factor` 65,536ths, rounding down. It compiles to one instruction.
#[inline(always)]
fn scale<S: Simd>(values: i16x16<S>, factor: i16) -> i16x16<S> {
    let mut lanes = values.to_array();
    for lane in &mut lanes {
        *lane = ((i32::from(*lane) * i32::from(factor)) >> 16) as i16;
    }
    i16x16::load_array(values.simd, lanes)
}

/// What a symbol is coded by. Symbol 15 has the lowest interval, and symbol 0 reaches up to the total.
#[derive(Clone, Copy)]
pub(super) struct Forecast<S: Simd> {
    starts: i16x16<S>,
    total: u32,
}

impl<S: Simd> Forecast<S> {
    /// The weights are out of 65,536. They must add up to 65,500 at most, to leave room for the floor.
    #[inline(always)]
    pub(super) fn average(simd: S, parts: [&Distribution; 3], weights: [i16; 3]) -> Self {
        let mut starts = i16x16::load_array(simd, FLOOR);
        for (part, weight) in parts.into_iter().zip(weights) {
            starts += scale(part.load(simd), weight);
        }
        Self { starts, total: TOTAL }
    }

    #[inline(always)]
    fn interval(&self, symbol: usize) -> (u32, u32) {
        // Aligned, because a store across two pages is so slow to read back that an unlucky stack
        // address would triple the time of the whole model.
        #[repr(align(64))]
        struct Bounds([u16; 32]);

        let mut bounds = Bounds([0; 32]);
        bounds.0[15] = self.total as u16;
        self.starts.cast_unsigned().store_slice(&mut bounds.0[16..]);
        (bounds.0[symbol + 16].into(), bounds.0[symbol + 15].into())
    }

    #[inline(always)]
    pub(super) fn share(&self, symbol: usize) -> u32 {
        let (start, end) = self.interval(symbol);
        end - start
    }

    /// Takes `share` away from `symbol` and from the total.
    #[inline(always)]
    pub(super) fn without(self, symbol: usize, share: u32) -> Self {
        let starts = self.starts - (CERTAIN[symbol].load(self.starts.simd) & share as i16);
        Self { starts, total: self.total - share }
    }

    #[inline(always)]
    fn symbol_at(&self, point: u32) -> usize {
        // The last start is zero, so the mask only spares later bounds checks.
        self.starts.simd_gt(point as i16).to_bitmask().trailing_ones() as usize & 15
    }

    /// The start and size for the range coder. Rounding up lets the decoder go back by multiplying.
    #[inline(always)]
    fn stretched(&self, symbol: usize) -> (u32, u32) {
        let (start, end) = self.interval(symbol);
        let stretch = |bound: u32| (bound << STRETCHED_PRECISION).div_ceil(self.total);
        (stretch(start), stretch(end) - stretch(start))
    }
}

/// An encoder writes the value and gives it back. A decoder ignores it and gives the one it reads.
pub(super) trait SymbolCoder {
    /// Codes by a forecast that has its whole total.
    fn whole<S: Simd>(&mut self, forecast: Forecast<S>, symbol: usize) -> usize;
    /// Codes by a forecast that may have lost a share.
    fn reduced<S: Simd>(&mut self, forecast: Forecast<S>, symbol: usize) -> usize;
    /// Codes the low `width` bits of `value` as they are.
    fn raw(&mut self, width: u32, value: u32) -> u32;
}

impl SymbolCoder for Encoder<'_> {
    #[inline(always)]
    fn whole<S: Simd>(&mut self, forecast: Forecast<S>, symbol: usize) -> usize {
        let (start, end) = forecast.interval(symbol);
        self.encode(start, end - start, PRECISION);
        symbol
    }

    #[inline(always)]
    fn reduced<S: Simd>(&mut self, forecast: Forecast<S>, symbol: usize) -> usize {
        let (start, size) = forecast.stretched(symbol);
        self.encode(start, size, STRETCHED_PRECISION);
        symbol
    }

    #[inline(always)]
    fn raw(&mut self, width: u32, value: u32) -> u32 {
        let value = value & ((1 << width) - 1);
        self.encode(value, 1, width);
        value
    }
}

impl SymbolCoder for Decoder<'_> {
    #[inline(always)]
    fn whole<S: Simd>(&mut self, forecast: Forecast<S>, _: usize) -> usize {
        let symbol = forecast.symbol_at(self.peek(PRECISION));
        let (start, end) = forecast.interval(symbol);
        self.consume(start, end - start, PRECISION);
        symbol
    }

    #[inline(always)]
    fn reduced<S: Simd>(&mut self, forecast: Forecast<S>, _: usize) -> usize {
        let point = (self.peek(STRETCHED_PRECISION) * forecast.total) >> STRETCHED_PRECISION;
        let symbol = forecast.symbol_at(point);
        let (start, size) = forecast.stretched(symbol);
        self.consume(start, size, STRETCHED_PRECISION);
        symbol
    }

    #[inline(always)]
    fn raw(&mut self, width: u32, _: u32) -> u32 {
        let value = self.peek(width);
        self.consume(value, 1, width);
        value
    }
}
