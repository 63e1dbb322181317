//! From a block's codewords to its last column: Huffman, zero runs and move-to-front in one loop.
//!
//! Each stage is a chain of dependent steps, and in one loop the three chains overlap. A run digit is
//! handled as a rank of zero with a count, so every symbol takes the same path and writes its bytes
//! with one oversized store.

use std::ops::ControlFlow;

use alfalfa_bits::{BitReader, MAX_WIDTH, Msb};
use alfalfa_mtf::{Cursor, SPREAD};
use alfalfa_prefix::Decoder as Code;
use alfalfa_rle::zero_runs;

use super::header::Header;
use crate::format::{self, GROUP, MAX_TABLES};
use crate::{Corruption, Level};

const PER_REFILL: usize = 5;
const _: () =
    assert!(GROUP.is_multiple_of(PER_REFILL) && PER_REFILL as u32 * Code::LOOKUP_BITS <= MAX_WIDTH);
const CAPACITY: usize = format::capacity(Level::BEST);

/// Room for the largest block and the store that overshoots it.
pub(super) type Column = [u8; CAPACITY + SPREAD];

pub(super) struct SymbolLoop<'a> {
    pub(super) bits: BitReader<'a, Msb>,
    pub(super) codes: &'a [Code; MAX_TABLES],
    pub(super) header: &'a Header,

    pub(super) column: &'a mut Column,
}

impl alfalfa_mtf::Job for SymbolLoop<'_> {
    /// The column's length, and the bit at which reading stopped. That may be past the input's end.
    type Output = (Result<usize, Corruption>, u64);

    /// A codeword of n bits is used about once in 2^n symbols.
    fn share_from(&self, rank: u8) -> f32 {
        let mut shares = [0.0; MAX_TABLES];
        for (share, lengths) in shares.iter_mut().zip(self.header.lengths()) {
            let large = lengths.iter().skip(usize::from(rank) + 1);
            *share = large.map(|&length| 1.0 / (1u32 << length) as f32).sum();
        }
        let sample = self.header.selectors.iter().step_by(31);
        sample.clone().map(|&table| shares[usize::from(table)]).sum::<f32>() / sample.len() as f32
    }

    #[inline(always)]
    fn run(self, list: &mut impl Cursor) -> Self::Output {
        let Self { bits, codes, header, column } = self;
        let end_symbol = header.symbol_count() as u16 - 1;
        let mut state =
            State { bits, runs: zero_runs::Cursor::default(), column, len: 0, end_symbol };
        let result = match state.decode_groups(codes, &header.selectors, list) {
            _ if state.len > CAPACITY => Err(Corruption::BlockTooLong { capacity: CAPACITY }),
            ControlFlow::Break(Stop::End) => Ok(state.len),
            ControlFlow::Break(Stop::Fault) => Err(Corruption::Codeword),
            ControlFlow::Continue(()) => Err(Corruption::TooFewSelectors),
        };
        (result, state.bits.position())
    }
}

struct State<'a> {
    bits: BitReader<'a, Msb>,
    runs: zero_runs::Cursor,
    column: &'a mut Column,
    len: usize,
    end_symbol: u16,
}

enum Stop {
    End,
    Fault,
}

impl State<'_> {
    #[inline(always)]
    fn decode_groups(
        &mut self,
        codes: &[Code; MAX_TABLES],
        selectors: &[u8],
        list: &mut impl Cursor,
    ) -> ControlFlow<Stop> {
        for &selector in selectors {
            let code = &codes[usize::from(selector)];
            for _ in 0..GROUP / PER_REFILL {
                // Written out, because the compiler will not unroll this.
                self.bits.refill();
                self.decode_symbol(code, list)?;
                self.decode_symbol(code, list)?;
                self.decode_symbol(code, list)?;
                self.decode_symbol(code, list)?;
                self.decode_symbol(code, list)?;
            }
            if self.bits.is_overrun() {
                break;
            }
        }
        ControlFlow::Continue(())
    }

    #[inline(always)]
    fn decode_symbol(&mut self, code: &Code, list: &mut impl Cursor) -> ControlFlow<Stop> {
        let symbol = match code.decode_ready(&mut self.bits) {
            Some(symbol) if symbol == self.end_symbol => return ControlFlow::Break(Stop::End),
            Some(symbol) if self.len <= CAPACITY => symbol,
            _ => return ControlFlow::Break(Stop::Fault),
        };
        let (rank, count) = self.runs.step(symbol);
        let bytes = list.step(rank);
        self.column[self.len..self.len + SPREAD].copy_from_slice(&bytes);
        if count > SPREAD {
            write_long_run(self.column, self.len, count, bytes);
        }
        self.len += count;
        ControlFlow::Continue(())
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
