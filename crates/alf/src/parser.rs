//! Cutting the input into checked records and payloads. It decodes nothing, and takes no more input than
//! the next item needs.

use std::ops::Range;

use alfalfa_stream::Then;
use bytes::{Buf, Bytes, BytesMut};

use crate::format::{
    self, BlockRecord, HEADER_LEN, LARGEST_BLOCK, MAGIC, RECORD_LEN, RECORD_MARK, Record, Totals,
};
use crate::{Corruption, Error};

/// How much input is searched at a time in recovery.
const SEARCH_LEN: usize = 64 << 10;

/// Overlapping payloads would each be checked in full. Once this many times the input has been spent on
/// those that fail, their insides are no longer searched.
const MOST_WASTE: u64 = 8;

pub(crate) enum Item {
    StreamStart,
    Block {
        bytes: Range<u64>,
        record: BlockRecord,
        payload: Bytes,
    },
    /// Only in recovery.
    Damage {
        bytes: Range<u64>,
        cause: Error,
    },
    NeedsInput,
    Done {
        trailing_offset: Option<u64>,
    },
}

#[derive(Debug, Default)]
enum State {
    #[default]
    Header,
    Record,
    /// After the only stream that is wanted.
    Stopped,
    /// Looking for a record, since this offset and this fault.
    Damage(u64, Error),
}

#[derive(Debug, Default)]
pub(crate) struct Parser {
    pub(crate) is_single_stream: bool,
    pub(crate) is_recovering: bool,
    /// Payloads are passed over unread and given as empty. Input then comes from [`Self::wanted_offset`].
    pub(crate) is_hopping: bool,
    state: State,
    /// The input from `offset` on.
    pub(crate) buffer: BytesMut,
    offset: u64,
    pub(crate) block_size: usize,
    /// The length of the payloads that have failed.
    waste: u64,
    /// Unknown once part of the stream has been passed over.
    totals: Option<Totals>,
}

impl Parser {
    pub(crate) fn reset(&mut self) {
        self.state = State::Header;
        self.buffer = BytesMut::new();
        self.offset = 0;
        self.waste = 0;
    }

    /// Whether the input so far is whole streams, after which no more need come.
    pub(crate) fn is_between_streams(&self) -> bool {
        matches!(self.state, State::Header)
    }

    /// Where the next input must start.
    pub(crate) fn wanted_offset(&self) -> u64 {
        self.offset + self.buffer.len() as u64
    }

    pub(crate) fn next(&mut self, input: &mut &[u8], then: Then) -> Result<Item, Error> {
        loop {
            let outcome = match self.state {
                State::Header => self.header(input, then).map(Some),
                State::Record => self.record(input, then),
                State::Damage(..) => Ok(Some(self.search(input, then))),
                State::Stopped => Ok(Some(Item::Done { trailing_offset: None })),
            };
            match outcome {
                Ok(Some(item)) => return Ok(item),
                Ok(None) => {}
                Err(error) if self.is_recovering => self.begin_search(error, input),
                Err(error) => return Err(error),
            }
        }
    }

    /// Takes input until the buffer has `len` bytes, and tells whether it does.
    fn reach(&mut self, len: usize, input: &mut &[u8]) -> bool {
        let wanted = len.saturating_sub(self.buffer.len()).min(input.len());
        self.buffer.extend_from_slice(input.split_off(..wanted).unwrap_or_default());
        self.buffer.len() >= len
    }

    fn skip(&mut self, len: usize) {
        self.buffer.advance(len);
        self.offset += len as u64;
    }

    fn starved(&self, then: Then) -> Result<Item, Error> {
        match then {
            Then::End => Err(Error::Truncated { byte: self.wanted_offset() }),
            _ => Ok(Item::NeedsInput),
        }
    }

    /// The record that lies `at` bytes into the buffer, if a sound one does.
    fn record_at(&self, at: usize) -> Option<Record> {
        let bytes =
            self.buffer.get(at..)?.first_chunk().filter(|bytes| bytes.starts_with(&RECORD_MARK))?;
        Record::read(bytes, LARGEST_BLOCK).ok()
    }

    fn header(&mut self, input: &mut &[u8], then: Then) -> Result<Item, Error> {
        self.reach(HEADER_LEN, input);
        if !self.buffer.iter().zip(MAGIC).all(|(&byte, expected)| byte == expected) {
            return self.foreign_bytes(input, then);
        }
        let Some(header) = self.buffer.first_chunk() else {
            let is_end = then == Then::End && self.buffer.is_empty() && self.offset > 0;
            return if is_end {
                Ok(Item::Done { trailing_offset: None })
            } else {
                self.starved(then)
            };
        };
        let block_size = format::read_header(header, self.offset)?;
        self.block_size = if self.is_recovering { LARGEST_BLOCK } else { block_size };
        self.state = State::Record;
        self.totals = Some(Totals::default());
        self.skip(HEADER_LEN);
        Ok(Item::StreamStart)
    }

    /// A record in its usual place shows these to be a stream whose magic is damaged, and not mere trailing bytes.
    fn foreign_bytes(&mut self, input: &mut &[u8], then: Then) -> Result<Item, Error> {
        if self.offset == 0 || self.is_recovering {
            return Err(Error::WrongFormat);
        }
        if !self.reach(HEADER_LEN + RECORD_LEN, input) && then != Then::End {
            return Ok(Item::NeedsInput);
        }
        match self.record_at(HEADER_LEN) {
            Some(_) => Err(Corruption::StreamHeader.at(self.offset)),
            None => Ok(Item::Done { trailing_offset: Some(self.offset) }),
        }
    }

    fn record(&mut self, input: &mut &[u8], then: Then) -> Result<Option<Item>, Error> {
        self.reach(RECORD_LEN, input);
        let Some(bytes) = self.buffer.first_chunk() else { return self.starved(then).map(Some) };
        match Record::read(bytes, self.block_size).map_err(|cause| cause.at(self.offset))? {
            Record::Block(record) => self.block(record, input, then).map(Some),
            Record::End(end)
                if self.totals.as_ref().is_some_and(|totals| totals.end_record() != end) =>
            {
                Err(Corruption::Totals.at(self.offset))
            }
            Record::End(_) => {
                self.skip(RECORD_LEN);
                self.state = if self.is_single_stream { State::Stopped } else { State::Header };
                Ok(None)
            }
        }
    }

    fn block(&mut self, record: BlockRecord, input: &mut &[u8], then: Then) -> Result<Item, Error> {
        let len = RECORD_LEN + record.payload_len as usize;
        if self.is_hopping {
            self.totals.iter_mut().for_each(|totals| totals.add(&record));
            let bytes = self.offset..self.offset + len as u64;
            self.buffer.clear();
            self.offset = bytes.end;
            return Ok(Item::Block { bytes, record, payload: Bytes::new() });
        }
        // Recovery wants to see the next record too: see `begin_search`.
        let wanted = len + if self.is_recovering && then != Then::End { RECORD_LEN } else { 0 };
        self.buffer.reserve(wanted.saturating_sub(self.buffer.len()));
        if !self.reach(wanted, input) {
            return self.starved(then);
        }
        if format::crc(&self.buffer[RECORD_LEN..len]) != record.payload_crc {
            return Err(Corruption::Payload.at(self.offset));
        }
        self.totals.iter_mut().for_each(|totals| totals.add(&record));
        let bytes = self.offset..self.offset + len as u64;
        self.offset = bytes.end;
        Ok(Item::Block {
            bytes,
            record,
            payload: self.buffer.split_to(len).freeze().slice(RECORD_LEN..),
        })
    }

    fn begin_search(&mut self, error: Error, input: &mut &[u8]) {
        let start = self.offset;
        let mut passed = 0;
        if let State::Record = self.state {
            passed = self.buffer.len().min(1);
            // A stored payload may itself be .alf, so it is searched only if its end has moved.
            if let Some(Record::Block(record)) = self.record_at(0) {
                let end = RECORD_LEN + record.payload_len as usize;
                self.reach(end + RECORD_LEN, input);
                if self.buffer.len() >= end {
                    self.waste += end as u64;
                    if self.record_at(end).is_some()
                        || self.waste > MOST_WASTE * (start + end as u64)
                    {
                        passed = end;
                    }
                }
            }
        }
        self.skip(passed);
        self.state = State::Damage(start, error);
        self.totals = None;
        self.block_size = LARGEST_BLOCK;
    }

    fn search(&mut self, input: &mut &[u8], then: Then) -> Item {
        let next = loop {
            self.reach(SEARCH_LEN, input);
            if let Some(at) = (0..self.buffer.len()).find(|&at| self.record_at(at).is_some()) {
                self.skip(at);
                break State::Record;
            }
            if input.is_empty() && then == Then::End {
                self.skip(self.buffer.len());
                break State::Stopped;
            }
            self.skip(self.buffer.len().saturating_sub(RECORD_LEN - 1));
            if input.is_empty() {
                return Item::NeedsInput;
            }
        };
        let State::Damage(start, cause) = std::mem::replace(&mut self.state, next) else {
            unreachable!("only damage is searched")
        };
        Item::Damage { bytes: start..self.offset, cause }
    }
}
