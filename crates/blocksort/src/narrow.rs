//! What the *narrow* levels share: NEON, WebAssembly's simd128 and SSE4.2. Their vectors have 128 bits,
//! and can compare 64-bit integers and shuffle bytes by a table.

use fearless_simd::{Level, Simd};

/// The proof that a level has those instructions.
#[inline(always)]
pub(crate) fn of(_level: Level) -> Option<impl Simd> {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    return _level.as_sse4_2();
    #[cfg(target_arch = "aarch64")]
    return _level.as_neon();
    #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
    return _level.as_wasm_simd128();
    #[cfg(not(any(
        target_arch = "x86",
        target_arch = "x86_64",
        target_arch = "aarch64",
        all(target_arch = "wasm32", target_feature = "simd128")
    )))]
    None::<fearless_simd::Fallback>
}

/// The number of ones in each mask of four lanes. ARM counts bits only in a vector register, which is a
/// long way round.
pub(crate) static ONES: [u8; 16] = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];

pub(crate) static MASKED_FIRST_32: [[u8; 16]; 16] = masked_first();
pub(crate) static MASKED_FIRST_64: [[u8; 32]; 16] = masked_first();

/// For each mask of four lanes, the shuffle of their bytes that puts the lanes in the mask first.
/// For the mask `0b0110` the lanes come in the order 1, 2, 0, 3.
const fn masked_first<const BYTES: usize>() -> [[u8; BYTES]; 16] {
    let lane_bytes = BYTES / 4;
    let mut table = [[0; BYTES]; 16];
    let mut mask = 0usize;
    while mask < 16 {
        // The next place for a byte outside the mask, and for one in it.
        let mut places = [lane_bytes * mask.count_ones() as usize, 0];
        let mut byte = 0;
        while byte < BYTES {
            let side = mask >> (byte / lane_bytes) & 1;
            table[mask][places[side]] = byte as u8;
            places[side] += 1;
            byte += 1;
        }
        mask += 1;
    }
    table
}
