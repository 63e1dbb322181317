//! From a block's codewords to the links of the inverse transform: Huffman, zero runs, move-to-front and
//! the counting of occurrences, in one loop.
//!
//! Each stage is a chain of dependent steps, and in one loop the chains overlap. Nearly every step is a
//! [token](super::tokens): a whole run of the column. What is not in a token, and a token that would
//! cross into the next group's table, is read a symbol at a time.

use std::ops::ControlFlow;

use alfalfa_bits::{BitReader, MAX_WIDTH, Msb};
use alfalfa_bwt::ColumnWriter;
use alfalfa_mtf::Cursor;
use alfalfa_prefix::Strictness;
use alfalfa_rle::zero_runs::RUN_B;

use super::header::Header;
use super::tokens::{TOKEN_BITS, Tokens};
use crate::format::{GROUP, MAX_TABLES};

const TOKENS_A_REFILL: u32 = 5;
const _: () = assert!(TOKENS_A_REFILL * TOKEN_BITS <= MAX_WIDTH);

/// One of a block's Huffman tables.
#[derive(Debug, Default)]
pub(super) struct Code {
    tokens: Tokens,
    symbols: alfalfa_prefix::Decoder,
}

impl Code {
    pub(super) fn rebuild(&mut self, lengths: &[u8]) {
        self.tokens.rebuild(lengths);
        self.symbols.rebuild(lengths, Strictness::Lenient).expect("the lengths were checked");
    }
}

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
    pub(super) codes: &'a [Code],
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
        let mut state = State { bits, digits: 0, column, end_symbol };
        let stop = state.decode_groups(codes, &header.selectors, list).break_value();
        (stop.unwrap_or(Stop::NoSelectorOrInput), state.bits.position())
    }
}

struct State<'a> {
    bits: BitReader<'a, Msb>,
    /// How many digits the current run has had.
    digits: u32,
    column: ColumnWriter<'a>,
    end_symbol: u16,
}

impl State<'_> {
    #[inline(always)]
    fn decode_groups(
        &mut self,
        codes: &[Code],
        selectors: &[u8],
        list: &mut impl Cursor,
    ) -> ControlFlow<Stop> {
        for &selector in selectors {
            let code = &codes[usize::from(selector)];
            let mut left = GROUP as u32;
            while left > 0 {
                if let ControlFlow::Break(Some(stop)) =
                    self.decode_tokens(&code.tokens, &mut left, list)
                {
                    return ControlFlow::Break(stop);
                }
                if left > 0 {
                    self.decode_symbol(&code.symbols, list)?;
                    left -= 1;
                }
            }
            if self.bits.is_overrun() {
                break;
            }
        }
        ControlFlow::Continue(())
    }

    /// Goes on until the next symbols are not a token, or are more than the group has `left`.
    #[inline(always)]
    fn decode_tokens(
        &mut self,
        tokens: &Tokens,
        left: &mut u32,
        list: &mut impl Cursor,
    ) -> ControlFlow<Option<Stop>> {
        loop {
            // Written out, because the compiler will not unroll this.
            self.bits.refill();
            self.decode_token(tokens, left, list)?;
            self.decode_token(tokens, left, list)?;
            self.decode_token(tokens, left, list)?;
            self.decode_token(tokens, left, list)?;
            self.decode_token(tokens, left, list)?;
        }
    }

    #[inline(always)]
    fn decode_token(
        &mut self,
        tokens: &Tokens,
        left: &mut u32,
        list: &mut impl Cursor,
    ) -> ControlFlow<Option<Stop>> {
        let token = tokens.get(self.bits.peek(TOKEN_BITS));
        let Some(still_left) = left.checked_sub(token.symbols.into()) else {
            return ControlFlow::Break(None);
        };
        *left = still_left;
        self.digits = u32::from(token.symbols) - 1;
        self.bits.consume(token.bits.into());
        self.push(token.rank, token.count.into(), list).map_break(Some)
    }

    #[inline(always)]
    fn decode_symbol(
        &mut self,
        code: &alfalfa_prefix::Decoder,
        list: &mut impl Cursor,
    ) -> ControlFlow<Stop> {
        self.bits.refill();
        let (rank, count) = match code.decode_ready(&mut self.bits) {
            None => return ControlFlow::Break(Stop::NoCodeword),
            Some(symbol) if symbol == self.end_symbol => {
                return ControlFlow::Break(Stop::EndOfBlock);
            }
            Some(digit @ ..=RUN_B) => {
                // The column runs out of room long before this shift can overflow.
                self.digits += 1;
                (0, (usize::from(digit) + 1) << (self.digits - 1))
            }
            Some(symbol) => {
                self.digits = 0;
                ((symbol - 1) as u8, 1)
            }
        };
        self.push(rank, count, list)
    }

    #[inline(always)]
    fn push(&mut self, rank: u8, count: usize, list: &mut impl Cursor) -> ControlFlow<Stop> {
        let byte = list.step(rank)[0];
        if self.column.push(byte, count) {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(Stop::NoRoom)
        }
    }
}
