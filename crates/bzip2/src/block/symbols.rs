//! From a block's codewords to the links of the inverse transform: Huffman, zero runs, move-to-front and
//! the counting of occurrences, in one loop.
//!
//! Each stage is a chain of dependent steps, and in one loop the chains overlap. A run digit is handled
//! as a rank of zero with a count, so every symbol takes the same path.

use std::ops::ControlFlow;

use alfalfa_bits::{BitReader, MAX_WIDTH, Msb};
use alfalfa_bwt::ColumnWriter;
use alfalfa_mtf::Cursor;
use alfalfa_prefix::Decoder as Code;
use alfalfa_rle::zero_runs;

use super::header::Header;
use crate::format::{GROUP, MAX_TABLES};

const PER_REFILL: usize = 5;
const _: () =
    assert!(GROUP.is_multiple_of(PER_REFILL) && PER_REFILL as u32 * Code::LOOKUP_BITS <= MAX_WIDTH);

/// Why the loop stopped.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stop {
    EndOfBlock,
    NoCodeword,
    NoRoom,
    NoSelectorOrInput,
}

pub(super) struct SymbolLoop<'a> {
    pub(super) bits: BitReader<'a, Msb>,
    pub(super) codes: &'a [Code; MAX_TABLES],
    pub(super) header: &'a Header,
    pub(super) column: ColumnWriter<'a>,
}

impl alfalfa_mtf::Job for SymbolLoop<'_> {
    /// With the bit at which reading stopped. That may be past the input's end.
    type Output = (Stop, u64);

    /// A codeword of n bits is used about once in 2^n symbols. Every 31st selector is sample enough.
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
        let mut state = State { bits, runs: zero_runs::Cursor::default(), column, end_symbol };
        let stop = state.decode_groups(codes, &header.selectors, list).break_value();
        (stop.unwrap_or(Stop::NoSelectorOrInput), state.bits.position())
    }
}

struct State<'a> {
    bits: BitReader<'a, Msb>,
    runs: zero_runs::Cursor,
    column: ColumnWriter<'a>,
    end_symbol: u16,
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
            Some(symbol) if symbol == self.end_symbol => return ControlFlow::Break(Stop::EndOfBlock),
            Some(symbol) => symbol,
            None => return ControlFlow::Break(Stop::NoCodeword),
        };
        let (rank, count) = self.runs.step(symbol);
        let byte = list.step(rank)[0];
        if self.column.push(byte, count) {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(Stop::NoRoom)
        }
    }
}
