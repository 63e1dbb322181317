//! Runs of bits: the first bit, then the length of each run in Elias gamma code.
//!
//! ```
//! let encoded = alfalfa_rle::bit_runs::encode(&"000001110000".parse()?);
//! assert_eq!(encoded, "0 00101 011 00100".parse()?);
//! # Ok::<(), alfalfa_bits::Error>(())
//! ```

use alloc::vec::Vec;
use core::num::NonZeroU64;
use core::ops::Range;

use alfalfa_bits::{BitString, BitWriter};

use crate::Error;

/// The runs of `bits`. No bits give no bits.
pub fn encode(bits: &BitString) -> BitString {
    let mut encoded = BitWriter::new();
    let mut rest = bits.iter();
    let Some(mut current) = rest.next() else { return BitString::default() };
    encoded.write_bit(current);
    let mut run = NonZeroU64::MIN;
    for bit in rest {
        if bit == current {
            run = run.saturating_add(1);
        } else {
            encoded.write_gamma(run);
            current = bit;
            run = NonZeroU64::MIN;
        }
    }
    encoded.write_gamma(run);
    encoded.into()
}

/// Undoes [`encode`]. A few bytes can stand for terabytes: give untrusted input to [`decode_with_limit`].
///
/// # Errors
/// [`Error::Truncated`] if the input ends inside a length, [`Error::Corrupt`] if a length has more than
/// 64 bits, [`Error::OutOfMemory`] if the machine cannot hold the output, and
/// [`Error::OverLimit`] if a `u64` cannot count it.
pub fn decode(encoded: &BitString) -> Result<BitString, Error> {
    decode_with_limit(encoded, u64::MAX)
}

/// Like [`decode`], but fails rather than give more than `limit` bits.
///
/// # Errors
/// [`Error::OverLimit`], or an error of [`decode`].
pub fn decode_with_limit(encoded: &BitString, limit: u64) -> Result<BitString, Error> {
    // Measured first, so that nothing is allocated for input that will be refused.
    let len = for_each_run_of_ones(encoded, limit, drop)?;
    let mut bytes = Vec::new();
    crate::reserve(&mut bytes, len.div_ceil(8), encoded.len())?;
    bytes.resize(len.div_ceil(8) as usize, 0);
    for_each_run_of_ones(encoded, limit, |ones| {
        let first = (ones.start / 8) as usize;
        let last = ((ones.end - 1) / 8) as usize;
        // Fills whole bytes, and then clears the bits before the run and after it.
        let before = bytes[first];
        bytes[first..=last].fill(u8::MAX);
        bytes[first] = before | u8::MAX >> (ones.start % 8);
        bytes[last] &= u8::MAX << (ones.end.wrapping_neg() % 8);
    })?;
    let mut bits = BitString::from_bytes(bytes);
    bits.truncate(len);
    Ok(bits)
}

/// Gives the length of the whole output.
fn for_each_run_of_ones(
    encoded: &BitString,
    limit: u64,
    mut visit: impl FnMut(Range<u64>),
) -> Result<u64, Error> {
    let mut reader = encoded.reader();
    let Ok(mut bit) = reader.read_bit() else { return Ok(0) };
    let mut len = 0u64;
    while len == 0 || reader.remaining() > 0 {
        let position = reader.position();
        let run = reader.read_gamma().map_err(|error| match error {
            alfalfa_bits::Error::Truncated { .. } => Error::Truncated { position },
            _ => Error::Corrupt { position },
        })?;
        let end = len
            .checked_add(run.get())
            .filter(|&end| end <= limit)
            .ok_or(Error::OverLimit { limit, position })?;
        if bit {
            visit(len..end);
        }
        len = end;
        bit = !bit;
    }
    Ok(len)
}
