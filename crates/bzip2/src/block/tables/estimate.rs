//! Sizes guessed from counts alone, which is far quicker than building codes.
//!
//! Nothing here is rounded by the floating-point unit, so every platform and mode makes the same choices.

use super::plan::Plan;
use crate::block::header::selector_bits;

/// Estimates count in units of 2^-`FRACTION_BITS` bits.
pub(super) const FRACTION_BITS: u32 = 12;

/// The binary logarithm of a positive number below 2^24, to within 0.01.
#[inline(always)]
pub(super) fn log2(number: u32) -> i32 {
    const ONE: i32 = 1 << FRACTION_BITS;
    debug_assert!(number < 1 << f32::MANTISSA_DIGITS, "the conversion must be exact");
    // A float's bits are its logarithm, straight between powers of two. A parabola adds the bend:
    // log2(1 + f) is close to f + 0.347 f (1 - f), and 0.347 is 89 / 256.
    let straight = ((number as i32 as f32).to_bits() >> (23 - FRACTION_BITS)) as i32 - 127 * ONE;
    let fraction = straight & (ONE - 1);
    straight + ((fraction * (ONE - fraction) * 89) >> (FRACTION_BITS + 8))
}

/// About what a table takes in the header, together with the symbols that it codes.
#[inline(always)]
pub(super) fn table_size(counts: impl Iterator<Item = u32>) -> i64 {
    // The entropy in all is total * log(total), less the sum of count * log(count).
    let mut total = 0;
    let mut saved = 0;
    let mut header = 0;
    for count in counts {
        total += count;
        saved += u64::from(count) * u64::from(log2(count.max(1)) as u32);
        header += 1 + u32::from(count > 0);
    }
    i64::from(total) * i64::from(log2(total.max(1))) - saved as i64
        + (i64::from(header) << FRACTION_BITS)
}

/// About what [`Plan::bits`] would give.
pub(super) fn plan_bits(plan: &Plan) -> i64 {
    let tables = (0..plan.table_count).map(|table| table_size(plan.counts(table).iter().copied()));
    (tables.sum::<i64>() >> FRACTION_BITS) + i64::from(selector_bits(&plan.selectors))
}
