use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::ops::Range;

use super::staleness::Checked;
use super::{Feed, Index};
use crate::Error;
use crate::block::Contents;
use crate::walk::{Checkpoint, Event};

/// After this many blocks in a row, later ones are likely to be wanted, and are decoded in parallel.
const BLOCKS_BEFORE_READING_AHEAD: usize = 2;

/// Reads and seeks in the decoded bytes of a .bz2 file. Made by
/// [`Decompressor::seek_reader`](crate::Decompressor::seek_reader).
///
/// It builds its [`Index`] as it goes, so the first visit to a place decodes everything before it, and
/// a later one decodes one block. With a saved index, every visit does.
#[derive(Debug)]
pub struct SeekReader<R> {
    feed: Feed<R>,
    /// On the sum of all the blocks that are decoded, which is `total`.
    limit: u64,
    total: u64,
    index: Index,
    /// Where the walk goes on after the last indexed block, until the index is complete.
    frontier: Option<Checkpoint>,
    /// For an index that came from outside.
    checked: Option<Checked>,
    /// The number of the block that the walker will give next, and whether it came from the frontier.
    upcoming: Option<(usize, bool)>,
    blocks_in_a_row: usize,
    contents: Contents,
    /// The decoded offsets of the current piece of `contents`, and of the end of its block.
    piece: Range<u64>,
    block_end: u64,
    position: u64,
}

impl<R: Read + Seek> SeekReader<R> {
    pub(crate) fn new(feed: Feed<R>, limit: u64) -> Self {
        let (index, contents, frontier) =
            (Index::default(), Contents::default(), Some(Checkpoint::default()));
        let (checked, upcoming, blocks_in_a_row, piece, block_end, position) = Default::default();
        Self {
            feed,
            limit,
            total: 0,
            index,
            frontier,
            checked,
            upcoming,
            blocks_in_a_row,
            contents,
            piece,
            block_end,
            position,
        }
    }

    /// Uses a saved index from now on.
    ///
    /// If it belongs to other data, this or a later call fails with [`Error::StaleIndex`] before any wrong
    /// byte is given. The index is then dropped, so the call can be repeated. The check reads 11 bytes
    /// of each stream up to the one that is needed, once.
    pub fn set_index(&mut self, index: Index) -> io::Result<()> {
        self.upcoming = None;
        let len = self.feed.source_len()?;
        if len != index.compressed_len {
            return Err(Error::StaleIndex { byte: len.min(index.compressed_len) }.into());
        }
        (self.index, self.frontier, self.checked) = (index, None, Some(Checked::default()));
        Ok(())
    }

    /// The complete index. Whatever has not been decoded yet is decoded now, in parallel.
    pub fn index(&mut self) -> io::Result<&Index> {
        self.load_block_at(u64::MAX)?;
        Ok(&self.index)
    }

    /// The source, at no particular position.
    pub fn into_inner(self) -> R {
        self.feed.source
    }

    /// Tells whether there is a block at this decoded offset.
    fn load_block_at(&mut self, offset: u64) -> io::Result<bool> {
        self.try_to_load(offset).inspect_err(|error| {
            self.upcoming = None;
            if let Some(Error::StaleIndex { .. }) =
                error.get_ref().and_then(|inner| inner.downcast_ref())
            {
                (self.index, self.frontier, self.checked) =
                    (Index::default(), Some(Checkpoint::default()), None);
            }
        })
    }

    fn try_to_load(&mut self, offset: u64) -> io::Result<bool> {
        let mut number = self.index.blocks.partition_point(|block| block.decoded.end <= offset);
        if let Some(checked) = &mut self.checked {
            checked.extend_to(number, &self.index, &mut self.feed)?;
        }
        let known =
            self.index.blocks.get(number).map(|block| Checkpoint::at_block(block.bits.start));
        let Some(checkpoint) = known.or(self.frontier) else { return Ok(false) };
        // Only a walk from the frontier knows its stream's level and CRC, which new blocks are held to.
        let is_new = known.is_none();
        if self.upcoming != Some((number, is_new)) {
            self.feed.restart(checkpoint)?;
            self.blocks_in_a_row = 0;
        }
        loop {
            let is_streaming = self.blocks_in_a_row >= BLOCKS_BEFORE_READING_AHEAD;
            self.feed.walker.set_horizon(if is_streaming { u64::MAX } else { 0 });
            let block = match self.feed.step()?? {
                Event::Block(block) => block,
                Event::Done if is_new => {
                    self.index.trailing_offset = self.feed.walker.trailing_offset();
                    (self.index.compressed_len, self.frontier) = (self.feed.source_len()?, None);
                    return Ok(false);
                }
                Event::Done => return Err(Error::StaleIndex { byte: checkpoint.bit / 8 }.into()),
                _ => continue,
            };
            self.total += block.contents.len() as u64;
            if self.total > self.limit {
                return Err(
                    Error::OverLimit { limit: self.limit, byte: block.bits.start / 8 }.into()
                );
            }
            let entry = self.index.entry_for(&block, number);
            if is_new {
                self.index.blocks.push(entry.clone());
                self.frontier = Some(self.feed.walker.checkpoint());
            } else if entry != self.index.blocks[number] {
                return Err(Error::StaleIndex { byte: block.bits.start / 8 }.into());
            }
            number += 1;
            (self.upcoming, self.blocks_in_a_row) =
                (Some((number, is_new)), self.blocks_in_a_row + 1);
            (self.piece, self.block_end) =
                (entry.decoded.start..entry.decoded.start, entry.decoded.end);
            self.feed.walker.recycle(std::mem::replace(&mut self.contents, block.contents));
            if offset < self.block_end {
                return Ok(true);
            }
        }
    }
}

impl<R: Read + Seek> BufRead for SeekReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if !(self.piece.start..self.block_end).contains(&self.position)
            && !self.load_block_at(self.position)?
        {
            return Ok(&[]);
        }
        while self.position >= self.piece.end && self.contents.advance() {
            self.piece = self.piece.end..self.piece.end + self.contents.piece().len() as u64;
        }
        Ok(&self.contents.piece()[(self.position - self.piece.start) as usize..])
    }

    fn consume(&mut self, amount: usize) {
        self.position = self.position.saturating_add(amount as u64);
    }
}

impl<R: Read + Seek> Read for SeekReader<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        super::read_buffered(self, buf)
    }
}

impl<R: Read + Seek> Seek for SeekReader<R> {
    /// Decodes nothing, except to find the end when there is no complete index.
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => self.index()?.decoded_len().checked_add_signed(distance),
        };
        self.position = position
            .ok_or_else(|| io::Error::new(io::ErrorKind::InvalidInput, "a seek out of range"))?;
        Ok(self.position)
    }
}
