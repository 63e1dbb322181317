use std::collections::{TryReserveError, VecDeque};
use std::io::{Read, Write};

use alfalfa_pipeline::Pipeline;
use alfalfa_stream::reuse::{self, OneInput, Usage};
use alfalfa_stream::{Codec, Never, Reader, Status, Then, Writer};

use crate::format::{self, Record, Totals};
use crate::model::Strength;
use crate::{Level, Threads, block, memory};

/// Writes .alf: the settings, and memory that is kept from one input to the next.
///
/// The output is one stream, unless it is flushed. A flush ends the stream, so that everything so far is
/// a whole file, and later data starts a new one. That costs 64 bytes and cuts a block short.
///
/// ```
/// use alfalfa_alf::{Compressor, Level, Threads};
///
/// let mut compressor = Compressor::new().level(Level::FASTEST).threads(Threads::count(2));
/// let packed = compressor.compress(b"banana");
/// assert_eq!(alfalfa_alf::decompress(&packed)?, b"banana");
/// # Ok::<(), alfalfa_alf::Error>(())
/// ```
#[derive(Debug)]
pub struct Compressor {
    level: Level,
    strength: Strength,
    pipeline: Pipeline<block::Encoder>,
    filling: Vec<u8>,
    /// Blocks of the last job that have not been given out yet.
    ready: VecDeque<block::Encoded>,
    /// Headers and records.
    framing: Vec<u8>,
    /// The last block's payload, and then a buffer for a later block.
    payload: Vec<u8>,
    showing: Showing,
    stream: Stream,
    usage: Usage,
}

fn mebibytes(level: Level) -> u8 {
    [1, 2, 3, 4, 6, 8, 10, 12, 16][usize::from(level.get()) - 1]
}

/// How far the output has come.
#[derive(Debug)]
#[allow(clippy::large_enum_variant, reason = "a compressor has only one")]
enum Stream {
    /// Nothing has been written. Even empty input must still give a stream.
    NotBegun,
    Open {
        version: u8,
        totals: Totals,
    },
    /// The output so far is a whole file.
    Closed,
}

/// What the current output is.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Showing {
    Framing,
    FramingBeforePayload,
    Payload,
}

impl Default for Compressor {
    fn default() -> Self {
        Self::new()
    }
}

impl Compressor {
    /// Blocks of 16 MiB, on all cores.
    pub fn new() -> Self {
        Self {
            level: Level::default(),
            strength: Strength::Normal,
            pipeline: Pipeline::default(),
            filling: Vec::new(),
            ready: VecDeque::new(),
            framing: Vec::new(),
            payload: Vec::new(),
            showing: Showing::Framing,
            stream: Stream::NotBegun,
            usage: Usage::default(),
        }
    }

    /// Sets the block size: levels 1 to 9 are 1, 2, 3, 4, 6, 8, 10, 12 and 16 MiB.
    #[must_use]
    pub fn level(mut self, level: Level) -> Self {
        self.reset();
        Self { level, ..self }
    }

    /// Uses a stronger model, which takes several times as long both to write and to read.
    #[must_use]
    pub fn extreme(mut self) -> Self {
        self.reset();
        Self { strength: Strength::Extreme, ..self }
    }

    /// Sets the threads.
    #[must_use]
    pub fn threads(mut self, threads: Threads) -> Self {
        self.reset();
        Self { pipeline: Pipeline::new(threads), ..self }
    }

    /// Compresses the whole of `data`. Like anything that fills a `Vec`, it aborts if memory runs out.
    /// A reader or a writer gives an error instead.
    pub fn compress(&mut self, data: &[u8]) -> Vec<u8> {
        self.reset();
        let Ok(packed) = alfalfa_stream::run(&mut *self, data);
        self.reset();
        packed
    }

    /// A writer that compresses into `sink`.
    pub fn writer<W: Write>(mut self, sink: W) -> Writer<W, Self> {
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
        self.filling.clear();
        self.ready.clear();
        self.framing.clear();
        self.showing = Showing::Framing;
        self.stream = Stream::NotBegun;
        self.usage = Usage::default();
    }

    fn block_size(&self) -> usize {
        usize::from(mebibytes(self.level)) << 20
    }

    /// For a stream that starts with the blocks that are ready. It is 1 where that is sure to do, so that
    /// older programs can read the file. Only a stream's last job is short of the block size.
    fn version(&self) -> u8 {
        let len: usize = self.ready.iter().map(|(record, _)| record.data_len as usize).sum();
        let is_all_known = len < self.block_size() || self.level == Level::FASTEST;
        if is_all_known && self.ready.iter().all(|(record, _)| record.is_of_version_1()) {
            1
        } else {
            2
        }
    }

    fn has_room(&self) -> bool {
        self.pipeline.len() < memory::most_blocks(self.pipeline.thread_count(), self.block_size())
    }

    /// Takes input while there is room, and submits each block that it completes.
    fn fill(&mut self, input: &mut &[u8], then: Then) {
        let block_size = self.block_size();
        while self.has_room() {
            let taken = input
                .split_off(..input.len().min(block_size - self.filling.len()))
                .unwrap_or_default();
            if self.filling.is_empty() && !taken.is_empty() {
                self.filling = std::mem::take(&mut self.payload);
                self.filling.clear();
            }
            self.filling.extend_from_slice(taken);
            if self.filling.is_empty() || (self.filling.len() < block_size && then == Then::More) {
                return;
            }
            self.pipeline.push((std::mem::take(&mut self.filling), self.strength));
        }
    }

    /// Takes the version and the totals of the open stream. If none is open, it writes the header of a
    /// new one.
    fn take_stream(&mut self) -> (u8, Totals) {
        match std::mem::replace(&mut self.stream, Stream::Closed) {
            Stream::Open { version, totals } => (version, totals),
            Stream::NotBegun | Stream::Closed => {
                let version = self.version();
                format::write_header(version, mebibytes(self.level), &mut self.framing);
                (version, Totals::default())
            }
        }
    }

    fn close_stream(&mut self) {
        let (_, totals) = self.take_stream();
        Record::End(totals.end_record()).write(&mut self.framing);
    }

    /// Moves on from the current output, and tells whether a payload follows it.
    fn show_payload(&mut self) -> bool {
        self.framing.clear();
        let is_due = self.showing == Showing::FramingBeforePayload;
        self.showing = if is_due { Showing::Payload } else { Showing::Framing };
        is_due
    }

    /// Begins the output of the next block, waiting for its job if need be. Tells whether there was one.
    fn show_block(&mut self) -> bool {
        if self.ready.is_empty() {
            self.ready = self.pipeline.pop().unwrap_or_default().into();
        }
        let Some(&(record, _)) = self.ready.front() else { return false };
        // A flush that is given up leaves a stream open after what looked like its last job.
        if matches!(self.stream, Stream::Open { version: 1, .. }) && !record.is_of_version_1() {
            self.close_stream();
        }
        let (version, mut totals) = self.take_stream();
        totals.add(&record);
        self.stream = Stream::Open { version, totals };
        Record::Block(record).write(&mut self.framing);
        self.payload = self.ready.pop_front().unwrap_or_default().1;
        self.showing = Showing::FramingBeforePayload;
        true
    }

    /// Whether an end record is due, once every block has been written.
    fn must_close(&self, then: Then) -> bool {
        match self.stream {
            Stream::NotBegun => then == Then::End,
            Stream::Open { .. } => true,
            Stream::Closed => false,
        }
    }
}

impl OneInput for Compressor {
    fn step(&mut self, input: &mut &[u8], then: Then) -> Result<Status, Never> {
        if self.show_payload() {
            return Ok(Status::Output);
        }
        if self.ready.is_empty() {
            // Even if it fails, this tells the pipeline to do without more threads.
            let _ = self.check_memory(input.len());
            self.fill(input, then);
            if then == Then::More && self.has_room() && !self.pipeline.is_ready() {
                return Ok(Status::NeedsInput);
            }
        }
        if !self.show_block() {
            if !self.must_close(then) {
                return Ok(then.when_idle());
            }
            self.close_stream();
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

    fn check_memory(&mut self, input_len: usize) -> Result<(), TryReserveError> {
        let block_len = self.block_size().min(self.filling.len() + input_len);
        self.pipeline.expect_memory(memory::for_each_thread(block_len))
    }

    fn catch_up(&mut self) -> Result<Status, Never> {
        // The block that is being filled has to wait, or the bytes would depend on the pauses.
        let has_output = self.show_payload() || self.show_block();
        Ok(if has_output { Status::Output } else { Status::NeedsInput })
    }

    fn output(&self) -> &[u8] {
        if self.showing == Showing::Payload { &self.payload } else { &self.framing }
    }
}
