use std::io::{Read, Write};

use alfalfa_bits::{BitWriter, Msb};
use alfalfa_pipeline::{Pipeline, Worker};
use alfalfa_stream::reuse::{self, OneInput, Usage};
use alfalfa_stream::{Codec, Never, Status, Then};

use crate::block::{self, Draft};
use crate::format::{CRC_BITS, FOOTER_MARKER, MAGIC, MARKER_BITS, combine_crcs};
use crate::{Level, Reader, Threads, Writer};

/// Writes .bz2: the settings, and memory that is kept from one input to the next.
///
/// The output is one stream, unless it is flushed. The format cannot make a block readable without
/// ending its stream, so a flush does that, and later data starts a new one. Each flush costs 14 bytes
/// and cuts a block short, and readers that stop after one stream will not see past it.
#[derive(Debug, Default)]
pub struct Compressor {
    level: Level,
    is_extreme: bool,
    pipeline: Pipeline<BlockWorker>,
    filling: Parcel,
    spares: Vec<Parcel>,
    output: BitWriter<Msb>,
    /// The checksum so far, while a stream is open.
    stream_crc: Option<u32>,
    has_written_stream: bool,
    usage: Usage,
}

/// A block's buffers, which travel to a worker and back.
#[derive(Debug, Default)]
struct Parcel {
    draft: Draft,
    is_extreme: bool,
    bits: BitWriter<Msb>,
    /// One for each block in `bits`: extreme mode may make several of a draft.
    crcs: Vec<u32>,
}

#[derive(Default)]
struct BlockWorker(Box<block::Encoder>);

impl Worker for BlockWorker {
    type Job = Parcel;
    type Output = Parcel;

    fn run(&mut self, mut parcel: Parcel) -> Parcel {
        parcel.bits.clear();
        if parcel.is_extreme {
            self.0.encode_draft_extremely(&parcel.draft, &mut parcel.bits, &mut parcel.crcs);
        } else {
            self.0.encode_draft(&parcel.draft, &mut parcel.bits);
            parcel.crcs.push(parcel.draft.crc());
        }
        parcel
    }
}

impl Compressor {
    /// Level 9, on all cores.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the block size: 100,000 bytes for each level.
    #[must_use]
    pub fn level(mut self, level: Level) -> Self {
        self.reset();
        Self { level, ..self }
    }

    /// Searches much longer for code tables, and ends blocks early where the data changes.
    ///
    /// The output is ordinary .bz2, and never larger than without this. It takes about ten times as
    /// long to write, and no longer to read.
    #[must_use]
    pub fn extreme(mut self) -> Self {
        self.reset();
        Self { is_extreme: true, ..self }
    }

    /// Sets the threads.
    #[must_use]
    pub fn threads(mut self, threads: Threads) -> Self {
        self.reset();
        Self { pipeline: Pipeline::new(threads), ..self }
    }

    /// Compresses the whole of `data`.
    pub fn compress(&mut self, data: &[u8]) -> Vec<u8> {
        self.reset();
        let Ok(packed) = alfalfa_stream::run(&mut *self, data);
        self.reset();
        packed
    }

    /// A writer that compresses into `sink`.
    pub fn writer<W: Write>(mut self, sink: W) -> Writer<W> {
        self.reset();
        Writer::new(sink, self)
    }

    /// A reader of the compressed form of `source`.
    pub fn reader<R: Read>(mut self, source: R) -> Reader<R, Self> {
        self.reset();
        Reader::new(source, self)
    }

    /// Abandons the input so far, and keeps the settings and the memory.
    pub fn reset(&mut self) {
        self.pipeline.clear();
        self.filling.draft.clear();
        self.output.clear();
        self.stream_crc = None;
        self.has_written_stream = false;
        self.usage = Usage::default();
    }

    fn submit(&mut self) {
        self.filling.is_extreme = self.is_extreme;
        let next = self.spares.pop().unwrap_or_default();
        self.pipeline.push(std::mem::replace(&mut self.filling, next));
    }

    /// Gives the checksum so far.
    fn open_stream(&mut self) -> u32 {
        *self.stream_crc.get_or_insert_with(|| {
            self.output.write_bytes(&MAGIC);
            self.output.write_bytes(&[b'0' + self.level.get()]);
            0
        })
    }

    fn write_block(&mut self, mut parcel: Parcel) {
        self.stream_crc = Some(parcel.crcs.drain(..).fold(self.open_stream(), combine_crcs));
        self.output.append(&parcel.bits);
        parcel.draft.clear();
        self.spares.push(parcel);
    }

    fn close_stream(&mut self) {
        let crc = self.open_stream();
        self.output.write(FOOTER_MARKER, MARKER_BITS);
        self.output.write(crc.into(), CRC_BITS);
        self.output.align();
        self.stream_crc = None;
        self.has_written_stream = true;
    }
}

impl OneInput for Compressor {
    fn step(&mut self, input: &mut &[u8], then: Then) -> Result<Status, Never> {
        self.output.discard_whole_bytes();
        while !self.pipeline.is_full() {
            self.filling.draft.fill(input, self.level);
            if input.is_empty() && (then == Then::More || self.filling.draft.is_empty()) {
                break;
            }
            self.submit();
        }
        if then == Then::More && !self.pipeline.is_full() && !self.pipeline.is_ready() {
            return Ok(Status::NeedsInput);
        }
        if let Some(parcel) = self.pipeline.pop() {
            self.write_block(parcel);
            // The footer follows at once, so that a small file takes one write.
            let is_last =
                input.is_empty() && self.pipeline.is_empty() && self.filling.draft.is_empty();
            if is_last && then != Then::More {
                self.close_stream();
            }
        } else if self.stream_crc.is_some() || (then == Then::End && !self.has_written_stream) {
            self.close_stream();
        } else {
            return Ok(then.when_idle());
        }
        Ok(Status::Output)
    }

    fn start_afresh(&mut self) {
        self.reset();
    }

    fn usage(&mut self) -> &mut Usage {
        &mut self.usage
    }
}

impl Codec for Compressor {
    type Error = Never;

    fn advance(&mut self, input: &mut &[u8], then: Then) -> Result<Status, Never> {
        reuse::advance(self, input, then)
    }

    fn begin_use(&mut self) {
        reuse::begin_use(self);
    }

    fn output(&self) -> &[u8] {
        self.output.whole_bytes()
    }
}
