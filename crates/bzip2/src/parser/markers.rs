//! Finding the two 48-bit markers at any bit offset.
//!
//! Whatever its offset within a byte, a marker covers the next five bytes whole. For each of those
//! five, a 16-entry table says which offsets its low nibble allows, and a vector shuffle looks up 64
//! nibbles at once. About one place in 4,000 passes all five and is checked in full.

use alfalfa_bits::{BitReader, Msb};
use fearless_simd::{Simd, dispatch, prelude::*, u8x16, u8x64};

use crate::format::{BLOCK_MARKER, FOOTER_MARKER, MARKER_BITS};

/// A marker that has not been found yet may start within this many bytes of the end.
pub(super) const UNSCANNED_TAIL: u64 = MARKER_BITS as u64 / 8;

const WHOLE_BYTES: usize = 5;
const STEP: usize = 64;

const OFFSETS_BY_NIBBLE: [[u8; 16]; WHOLE_BYTES] = {
    let mut tables = [[0; 16]; WHOLE_BYTES];
    let mut case = 0;
    while case < 2 * 8 * WHOLE_BYTES {
        let marker = [BLOCK_MARKER, FOOTER_MARKER][case % 2];
        let offset = case / 2 % 8;
        let byte = case / 16;
        let bytes = (marker << (16 - offset)).to_be_bytes();
        tables[byte][bytes[byte + 1] as usize % 16] |= 1 << offset;
        case += 1;
    }
    tables
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Marker {
    pub(crate) bit: u64,
    pub(crate) is_footer: bool,
}

/// Every marker that lies wholly in `bytes`.
pub(crate) fn all(bytes: &[u8]) -> impl Iterator<Item = Marker> {
    std::iter::successors(find(bytes, 0), |marker| find(bytes, marker.bit as usize / 8 + 1))
}

/// The first marker that lies wholly in `bytes` and starts at byte `from` or later.
pub(super) fn find(bytes: &[u8], from: usize) -> Option<Marker> {
    dispatch!(alfalfa_cpu::level(), simd => find_with(simd, bytes, from))
}

#[inline(always)]
fn find_with<S: Simd>(simd: S, bytes: &[u8], mut from: usize) -> Option<Marker> {
    while from < bytes.len() {
        let mut places = match bytes[from..].first_chunk() {
            Some(window) => candidates(simd, window),
            None => {
                let mut padded = [0; _];
                padded[..bytes.len() - from].copy_from_slice(&bytes[from..]);
                candidates(simd, &padded)
            }
        };
        while places != 0 {
            if let Some(marker) = confirm(bytes, from + places.trailing_zeros() as usize) {
                return Some(marker);
            }
            places &= places - 1;
        }
        from += STEP;
    }
    None
}

#[inline(always)]
fn candidates<S: Simd>(simd: S, window: &[u8; STEP + WHOLE_BYTES]) -> u64 {
    let mut offsets = u8x64::splat(simd, u8::MAX);
    for (byte, table) in OFFSETS_BY_NIBBLE.iter().enumerate() {
        let nibbles = u8x64::from_slice(simd, &window[byte + 1..][..STEP]) & 15;
        offsets &= u8x64::block_splat(u8x16::load_array_ref(simd, table))
            .swizzle_dyn_within_blocks(nibbles);
    }
    offsets.simd_ne(0).to_bitmask()
}

#[cold]
fn confirm(bytes: &[u8], byte: usize) -> Option<Marker> {
    (byte as u64 * 8..).take(8).find_map(|bit| {
        let found = BitReader::<Msb>::at(bytes, bit).read(MARKER_BITS).ok()?;
        matches!(found, BLOCK_MARKER | FOOTER_MARKER)
            .then_some(Marker { bit, is_footer: found == FOOTER_MARKER })
    })
}

#[cfg(test)]
mod tests {
    use alfalfa_bits::BitWriter;

    use super::*;

    #[test]
    fn both_markers_are_found_at_every_offset_and_only_when_whole() {
        alfalfa_cpu::for_each_level(|| {
            for (bit, is_footer) in (0..1200).flat_map(|bit| [(bit, false), (bit, true)]) {
                let mut bits = BitWriter::<Msb>::new();
                (0..bit).for_each(|at| bits.write_bit(at % 3 == 0));
                bits.write(if is_footer { FOOTER_MARKER } else { BLOCK_MARKER }, MARKER_BITS);
                let bytes = bits.finish();
                assert_eq!(find(&bytes, 0), Some(Marker { bit, is_footer }));
                assert_eq!(find(&bytes, bit as usize / 8 + 1), None);
                assert_eq!(find(&bytes[..bytes.len() - 1], 0), None);
            }
        });
    }
}
