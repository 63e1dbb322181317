//! Checking that an index belongs to a file, without decoding it.
//!
//! A block's offset in the decoded data depends on every block before it. Each stream's footer holds a
//! checksum over the CRCs of all its blocks, so one short read a stream vouches for all of them.

use std::io::{self, Read, Seek};
use std::ops::Range;

use alfalfa_bits::{BitReader, Msb};

use super::{Feed, Index};
use crate::crc::combine_crcs;
use crate::format::{CRC_BITS, FOOTER_MARKER, MARKER_BITS};
use crate::parser::{Event, Parser};
use crate::{Error, Threads};

const HEADER_LEN: u64 = 4;
/// Put in front of a gap, so that the parser reads it as what follows a stream.
const EMPTY_STREAM: &[u8] = b"BZh9\x17\x72\x45\x38\x50\x90\0\0\0\0";

/// How much of an index has been checked.
#[derive(Debug, Default)]
pub(super) struct Checked {
    blocks: usize,
    bytes: u64,
}

impl Checked {
    /// Checks the streams up to the one with block `number`, or the whole file if there is no such block.
    pub(super) fn extend_to<R: Read + Seek>(
        &mut self,
        number: usize,
        index: &Index,
        feed: &mut Feed<R>,
    ) -> io::Result<()> {
        let mut streams = index.blocks[self.blocks..].chunk_by(|a, b| a.bits.end == b.bits.start);
        while self.blocks <= number
            && let Some(stream) = streams.next()
        {
            check_no_data(self.bytes..(stream[0].bits.start / 8).saturating_sub(HEADER_LEN), feed)?;
            let footer = stream[stream.len() - 1].bits.end;
            let bytes = feed.bytes_at(footer / 8, 11)?;
            let mut bits = BitReader::<Msb>::at(&bytes, footer % 8);
            let crc = stream.iter().fold(0, |crc, block| combine_crcs(crc, block.crc));
            if (bits.read(MARKER_BITS), bits.read(CRC_BITS)) != (Ok(FOOTER_MARKER), Ok(crc.into()))
            {
                return Err(Error::StaleIndex { byte: footer / 8 }.into());
            }
            self.blocks += stream.len();
            self.bytes = footer / 8 + bits.position().div_ceil(8);
        }
        if number >= index.blocks.len() {
            check_no_data(self.bytes..index.compressed_len, feed)?;
            self.bytes = index.compressed_len;
        }
        Ok(())
    }
}

/// Checks that these bytes hold only empty streams or trailing bytes.
fn check_no_data<R: Read + Seek>(bytes: Range<u64>, feed: &mut Feed<R>) -> io::Result<()> {
    if bytes.is_empty() {
        return Ok(());
    }
    let has_no_data = feed.aside(bytes.start, |source| {
        let mut parser = Parser::default();
        parser.set_threads(Threads::count(1));
        let mut gap = Feed::new(EMPTY_STREAM.chain(source.take(bytes.end - bytes.start)), parser);
        loop {
            match gap.step()? {
                Ok(Event::StreamStart | Event::StreamEnd | Event::NeedsInput) => {}
                Ok(Event::Done) => return Ok(true),
                Ok(Event::BlockStart | Event::Block(_)) | Err(_) => return Ok(false),
            }
        }
    })?;
    if has_no_data { Ok(()) } else { Err(Error::StaleIndex { byte: bytes.start }.into()) }
}
