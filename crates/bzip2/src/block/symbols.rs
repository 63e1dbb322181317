//! From a block's codewords to its last column: Huffman, zero runs and move-to-front in one loop.
//!
//! Each stage is a chain of dependent steps, and in one loop the three chains overlap. A run digit is
//! handled as a rank of zero with a count, so every symbol takes the same path and writes its bytes
//! with one oversized store.

use alfalfa_bits::{BitReader, MAX_WIDTH, Msb};
use alfalfa_mtf::SPREAD;
use alfalfa_prefix::Decoder as Code;
use alfalfa_rle::zero_runs;

use crate::format::{GROUP, MAX_TABLES};
use crate::{Corruption, Level};

const PER_REFILL: usize = (MAX_WIDTH / Code::LOOKUP_BITS) as usize;
const _: () = assert!(GROUP.is_multiple_of(PER_REFILL));
const CAPACITY: usize = Level::BEST.capacity();

/// Room for the largest block and the store that overshoots it.
pub(super) type Column = [u8; CAPACITY + SPREAD];

pub(super) struct SymbolLoop<'a> {
    pub(super) bits: BitReader<'a, Msb>,
    pub(super) codes: &'a [Code; MAX_TABLES],
    pub(super) selectors: &'a [u8],
    pub(super) end_symbol: u16,
    pub(super) column: &'a mut Column,
}

impl alfalfa_mtf::Job for SymbolLoop<'_> {
    /// The column's length, and the bit at which reading stopped. That may be past the input's end.
    type Output = (Result<usize, Corruption>, u64);

    #[inline(always)]
    fn run(self, list: &mut impl alfalfa_mtf::Cursor) -> Self::Output {
        let Self { mut bits, codes, selectors, end_symbol, column } = self;
        let too_long = Err(Corruption::BlockTooLong { capacity: CAPACITY });
        let mut runs = zero_runs::Cursor::default();
        let mut len = 0;
        let result = 'block: {
            for &selector in selectors {
                let code = &codes[usize::from(selector)];
                for _ in 0..GROUP / PER_REFILL {
                    bits.refill();
                    for _ in 0..PER_REFILL {
                        let Some(symbol) = code.decode_ready(&mut bits) else {
                            break 'block Err(Corruption::Codeword);
                        };
                        if len > CAPACITY {
                            break 'block too_long;
                        }
                        if symbol == end_symbol {
                            break 'block Ok(len);
                        }
                        let (rank, count) = runs.step(symbol);
                        let bytes = list.step(rank);
                        column[len..len + SPREAD].copy_from_slice(&bytes);
                        if count > SPREAD {
                            write_long_run(column, len, count, bytes);
                        }
                        len += count;
                    }
                }
                if bits.is_overrun() {
                    break;
                }
            }
            Err(Corruption::TooFewSelectors)
        };
        (result, bits.position())
    }
}

/// Not `fill`: a call to memset would make the loop spill its vector registers.
#[cold]
#[inline(always)]
fn write_long_run(column: &mut Column, start: usize, count: usize, bytes: [u8; SPREAD]) {
    let mut at = start + SPREAD;
    while at < start + count && at <= CAPACITY {
        column[at..at + SPREAD].copy_from_slice(&bytes);
        at = std::hint::black_box(at) + SPREAD;
    }
}
