//! Double-precision arithmetic done in integers.
//!
//! Which word is split next turns on the last bit of a product, and the processor's own floats obey
//! a mode that any library in the process can change. These give what IEEE 754 gives by default:
//! the nearest number, ties to even, with subnormals.

use core::ops::{Add, Div, Mul};

const FRACTION_BITS: u32 = 52;
/// What the last bit of a subnormal is worth, as a power of two.
const LEAST_EXPONENT: i32 = -1074;
const INFINITY: u64 = f64::INFINITY.to_bits();

/// The bits of an `f64` that is not negative. Such numbers sort like their bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Weight(u64);

impl Weight {
    pub(crate) const ZERO: Self = Self(0);

    /// `None` unless `value` is positive and finite.
    pub(crate) fn positive(value: f64) -> Option<Self> {
        (1..INFINITY).contains(&value.to_bits()).then_some(Self(value.to_bits()))
    }

    pub(crate) fn of_count(count: u64) -> Self {
        Self::nearest(count.into(), 0)
    }

    pub(crate) fn is_finite(self) -> bool {
        self.0 < INFINITY
    }

    pub(crate) fn to_f64(self) -> f64 {
        f64::from_bits(self.0)
    }

    /// The significand and the exponent, such that the value is significand × 2^exponent.
    fn parts(self) -> (u128, i32) {
        // A normal number's implied leading one is the last unit of its exponent field.
        let steps = (self.0 >> FRACTION_BITS).saturating_sub(1);
        ((self.0 - (steps << FRACTION_BITS)).into(), LEAST_EXPONENT + steps as i32)
    }

    /// Rounds significand × 2^exponent. The significand is below 2^126.
    fn nearest(significand: u128, exponent: i32) -> Self {
        let Some(top_bit) = significand.checked_ilog2() else { return Self::ZERO };
        let last_bit = (exponent + top_bit as i32 - FRACTION_BITS as i32).max(LEAST_EXPONENT);
        let kept = if last_bit <= exponent {
            significand << (exponent - last_bit)
        } else {
            let dropped = (last_bit - exponent).min(127);
            let is_odd = significand >> dropped & 1;
            let under_half = (1 << (dropped - 1)) - 1;
            (significand + under_half + is_odd) >> dropped
        };
        // As in `parts`. A significand that was rounded up to 2^53 carries into the exponent.
        let steps = (last_bit - LEAST_EXPONENT) as u64;
        Self(((steps << FRACTION_BITS) + kept as u64).min(INFINITY))
    }
}

impl Add for Weight {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (large, large_exponent) = self.max(other).parts();
        let (small, small_exponent) = self.min(other).parts();
        match large_exponent - small_exponent {
            gap @ ..=64 => Self::nearest((large << gap) + small, small_exponent),
            // The smaller is far below half of the larger's last bit.
            _ => self.max(other),
        }
    }
}

impl Mul for Weight {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let (left, left_exponent) = self.parts();
        let (right, right_exponent) = other.parts();
        Self::nearest(left * right, left_exponent + right_exponent)
    }
}

impl Div for Weight {
    type Output = Self;

    /// `other` is not zero.
    fn div(self, other: Self) -> Self {
        let (dividend, dividend_exponent) = self.parts();
        let (divisor, divisor_exponent) = other.parts();
        // A dividend of 120 bits leaves a quotient with bits to spare. The last of them stands for
        // any remainder, so that a little over half is not taken for a tie.
        let shift = dividend.leading_zeros() as i32 - 8;
        let dividend = dividend << shift;
        let quotient = (dividend / divisor) | u128::from(!dividend.is_multiple_of(divisor));
        Self::nearest(quotient, dividend_exponent - shift - divisor_exponent)
    }
}

#[cfg(test)]
mod tests {
    use alfalfa_testkit::inputs::Rng;

    use super::*;

    #[test]
    fn every_operation_agrees_with_the_processor() {
        let mut rng = Rng(1);
        let mut number = || {
            let fields = [rng.below(2047), rng.below(3), 990 + rng.below(66), 2046 - rng.below(2)];
            let field = fields[rng.below(4)] as u64;
            // Short fractions make ties, and ones make carries.
            let fractions =
                [rng.word(), rng.word() << rng.below(64), u64::MAX, rng.below(4) as u64];
            let fraction = fractions[rng.below(4)] % (1 << FRACTION_BITS);
            Weight(field << FRACTION_BITS | fraction)
        };
        for _ in 0..300_000 {
            let left = number();
            let right = number().max(Weight(1));
            let [x, y] = [left, right].map(Weight::to_f64);
            let ours = [left + right, left * right, left / right, Weight::of_count(left.0)];
            let theirs = [x + y, x * y, x / y, left.0 as f64].map(|value| Weight(value.to_bits()));
            assert_eq!(ours, theirs, "{x:e} {y:e}");
        }
    }
}
