//! Telling whether a block has wholly arrived when no marker follows it, as after a flush.
//!
//! Only reading every codeword can tell. The scout keeps its place, so however the input is cut it reads
//! each codeword once. To notice a flush it mostly reads none: a flushed block is [padded](super::padding)
//! to end on a byte, so the scout need not set out unless the header has padding and the input ends with
//! the codeword for the end of the block. To notice any block, it sets out when the input ends with that
//! codeword and the first bits of a marker.

use std::ops::Range;

use alfalfa_bits::{BitReader, Msb};
use alfalfa_prefix::{Decoder as Code, Strictness};

use super::fault::Fault;
use super::header::{Header, skip_to_selector_count};
use super::padding::is_padded;
use crate::format::{BLOCK_MARKER, FOOTER_MARKER, GROUP, MARKER_BITS, SELECTOR_COUNT_BITS};

/// The most input that is copied at a time. Everything before a header's code lengths fits.
const SPAN: u64 = 32 << 10;
/// The fields before the selectors fit.
const FIXED_FIELDS: u64 = 64;
/// Reading this much again with each new byte costs little, and finds the faults of a header early.
const SHORT_INPUT: u64 = 512;

/// The input that is at hand. Offsets count from the start of the input.
pub(crate) trait Arrived {
    fn range(&self) -> Range<u64>;

    /// Replaces the contents of `target` with these bytes.
    fn copy(&self, range: Range<u64>, target: &mut Vec<u8>);
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Stage {
    /// The number of selectors is not known yet.
    Size,
    /// Whether it is padded is not known yet. The block cannot end before this bit.
    Padding {
        earliest_end: u64,
    },
    /// It is not padded, and so was not flushed.
    Unpadded,
    Header,
    /// This many symbols have been read.
    Symbols {
        count: usize,
    },
    Whole,
    /// The block is damaged, which is the decoder's to report.
    #[default]
    Lost,
}

/// When the codewords are read.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Always,
    AfterEndCodeword,
    /// When the end codeword is followed by less than a marker.
    WithinMarker,
}

#[derive(Debug, Default)]
pub(crate) struct Scout {
    marker: Option<u64>,
    stage: Stage,
    /// The bit from which the stage goes on.
    position: u64,
    header: Header,
    /// The end of the block in the last selector's table, and its length.
    end_codeword: Option<(u32, u32)>,
    /// Built when the scout first sets out.
    codes: Vec<Code>,
    bytes: Vec<u8>,
}

impl Scout {
    pub(crate) fn forget(&mut self) {
        self.marker = None;
    }

    /// Whether all of the block whose marker starts at this bit is in `input`.
    pub(crate) fn is_whole(&mut self, marker: u64, input: &impl Arrived) -> bool {
        self.explore(marker, input, Reading::Always)
    }

    /// Like [`is_whole`](Self::is_whole) and far cheaper, but sure only of a flushed block that ends the input.
    pub(crate) fn is_flushed(&mut self, marker: u64, input: &impl Arrived) -> bool {
        self.explore(marker, input, Reading::AfterEndCodeword)
    }

    /// Like [`is_whole`](Self::is_whole) and mostly far cheaper, but sure only of a block that is followed by
    /// nothing or by part of a marker.
    pub(crate) fn is_last(&mut self, marker: u64, input: &impl Arrived) -> bool {
        self.explore(marker, input, Reading::WithinMarker)
    }

    /// Whether the block that was last asked about is damaged, so that more input would not help.
    pub(crate) fn is_lost(&self) -> bool {
        self.stage == Stage::Lost
    }

    fn explore(&mut self, marker: u64, input: &impl Arrived, reading: Reading) -> bool {
        if self.marker.replace(marker) != Some(marker) {
            self.stage = Stage::Size;
            self.position = marker + u64::from(MARKER_BITS);
            self.header.clear();
            self.codes.clear();
        }
        let range = input.range();
        while range.contains(&(self.position / 8)) {
            let stage = self.stage;
            let is_any_block = reading != Reading::AfterEndCodeword;
            let is_short = range.end - self.position / 8 <= SHORT_INPUT;
            let span = match stage {
                Stage::Size => FIXED_FIELDS,
                Stage::Padding { earliest_end } if earliest_end <= range.end * 8 => SPAN,
                Stage::Padding { .. } if is_any_block && is_short => SPAN,
                Stage::Unpadded if is_any_block => SPAN,
                Stage::Header => SPAN,
                Stage::Symbols { .. } if reading == Reading::Always => SPAN,
                Stage::Symbols { .. } if self.has_end_codeword(input, reading) => SPAN,
                _ => break,
            };
            let before = (self.stage, self.position);
            let start = self.position / 8;
            let mut bytes = std::mem::take(&mut self.bytes);
            input.copy(start..range.end.min(start + span), &mut bytes);
            let mut bits = BitReader::at(&bytes, self.position % 8);
            if let Err(Fault::Corrupt(..)) = self.proceed(&mut bits) {
                self.stage = Stage::Lost;
            }
            self.position = start * 8 + bits.position();
            self.bytes = bytes;
            if (self.stage, self.position) == before {
                break;
            }
        }
        self.stage == Stage::Whole
    }

    /// Works at the current stage, and leaves `bits` where to go on from.
    fn proceed(&mut self, bits: &mut BitReader<'_, Msb>) -> Result<(), Fault> {
        match self.stage {
            Stage::Size => {
                let mut ahead = *bits;
                skip_to_selector_count(&mut ahead)?;
                // The last group may be short, and one selector may be padding.
                let full_groups = ahead.read(SELECTOR_COUNT_BITS)?.saturating_sub(2);
                let earliest_end = self.position + full_groups * GROUP as u64;
                self.stage = Stage::Padding { earliest_end };
            }
            Stage::Padding { .. } => match is_padded(*bits) {
                Ok(true) => self.stage = Stage::Header,
                Ok(false) => self.stage = Stage::Unpadded,
                // The input ends too soon to tell, but what there is of the header may be damaged.
                Err(_) => {
                    let mut ahead = *bits;
                    let outcome = self.header.read(&mut ahead);
                    self.header.clear();
                    outcome?;
                }
            },
            Stage::Unpadded => self.stage = Stage::Header,
            Stage::Header => {
                self.header.read(bits)?;
                self.end_codeword = self.find_end_codeword();
                self.stage = Stage::Symbols { count: 0 };
            }
            Stage::Symbols { count } => self.stage = self.skim(bits, count),
            Stage::Whole | Stage::Lost => {}
        }
        Ok(())
    }

    fn end_symbol(&self) -> u16 {
        self.header.symbol_count() as u16 - 1
    }

    fn find_end_codeword(&self) -> Option<(u32, u32)> {
        let lengths = self.header.lengths().nth((*self.header.selectors.last()?).into())?;
        alfalfa_prefix::Encoder::new(lengths).ok()?.codeword(self.end_symbol())
    }

    fn has_end_codeword(&mut self, input: &impl Arrived, reading: Reading) -> bool {
        let Some((codeword, length)) = self.end_codeword else { return false };
        let range = input.range();
        let start = range.end.saturating_sub(size_of::<u128>() as u64).max(range.start);
        input.copy(start..range.end, &mut self.bytes);
        let last_bits = self.bytes.iter().fold(0, |bits, &byte| bits << 8 | u128::from(byte));
        let most_after = if reading == Reading::WithinMarker { MARKER_BITS } else { 0 };
        (0..=most_after).any(|after| {
            let rest = last_bits as u64 % (1 << after);
            let is_begun = |marker: &u64| marker >> (MARKER_BITS - after) == rest;
            (last_bits >> after) as u32 % (1 << length) == codeword
                && [BLOCK_MARKER, FOOTER_MARKER].iter().any(is_begun)
        })
    }

    /// Reads codewords and nothing else, from symbol number `count` on.
    fn skim(&mut self, bits: &mut BitReader<'_, Msb>, mut count: usize) -> Stage {
        if self.codes.is_empty() {
            let code =
                |lengths| Code::new(lengths, Strictness::Lenient).expect("they were checked");
            self.codes.extend(self.header.lengths().map(code));
        }
        while let Some(&table) = self.header.selectors.get(count / GROUP) {
            match self.codes[usize::from(table)].decode(bits) {
                Ok(symbol) if symbol == self.end_symbol() => return Stage::Whole,
                Ok(_) => count += 1,
                Err(_) => return Stage::Symbols { count },
            }
        }
        Stage::Lost
    }
}
