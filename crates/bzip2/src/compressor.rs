use std::collections::TryReserveError;
use std::io::{Read, Write};

use alfalfa_bits::{BitWriter, Msb};
use alfalfa_pipeline::{Pipeline, Worker};
use alfalfa_stream::reuse::{self, OneInput, Usage};
use alfalfa_stream::{Codec, Never, Status, Then};

use crate::block::{self, Batch, Draft};
use crate::crc::combine_crcs;
use crate::format::{self, CRC_BITS, FOOTER_MARKER, MAGIC, MARKER_BITS};
use crate::{Level, Reader, Threads, Writer};

/// About what an encoding thread and its two blocks in flight hold, for each byte of a block.
const ENCODING_MEMORY: usize = 19;

/// Writes .bz2: the settings, and memory that is kept from one input to the next.
///
/// The output is one stream, unless it is flushed. By default a flush ends the stream, so that what has
/// been written is a whole file, and later data starts a new stream. Readers that stop after one stream,
/// as those of zip entries do, will not see past it: for them, use [`single_stream`](Self::single_stream).
/// Either way a flush cuts a block short, which costs compression.
///
/// ```
/// use std::io::Write;
///
/// let mut writer = alfalfa_bzip2::Compressor::new().single_stream().writer(Vec::new());
/// writer.write_all(b"one, ")?;
/// writer.flush()?;
/// writer.write_all(b"two")?;
/// let packed = writer.finish()?;
///
/// let mut one_stream = alfalfa_bzip2::Decompressor::new().single_stream();
/// assert_eq!(one_stream.decompress(&packed)?, b"one, two");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Compressor {
    level: Level,
    is_extreme: bool,
    is_single_stream: bool,
    pipeline: Pipeline<BlockWorker>,
    filling: Parcel,
    /// Input that was read into the last block, and did not fit.
    overflow: Vec<u8>,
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
    batch: Batch,
    level: Level,
    is_extreme: bool,
    bits: BitWriter<Msb>,
    /// One for each block in `bits`: extreme mode may make several of a draft.
    crcs: Vec<u32>,
}

#[derive(Default)]
struct BlockWorker {
    draft: Draft,
    encoder: Box<block::Encoder>,
}

impl Worker for BlockWorker {
    type Job = Parcel;
    type Output = Parcel;

    fn run(&mut self, mut parcel: Parcel) -> Parcel {
        parcel.batch.drain_into(&mut self.draft, parcel.level);
        parcel.bits.clear();
        if parcel.is_extreme {
            self.encoder.encode_draft_extremely(&self.draft, &mut parcel.bits, &mut parcel.crcs);
        } else {
            self.encoder.encode_draft(&self.draft, &mut parcel.bits);
            parcel.crcs.push(self.draft.crc());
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

    /// Writes one stream, however often it is flushed. Choose this for a zip, 7z or Avro entry, and
    /// wherever other code may flush.
    ///
    /// A flush then ends the block on a byte, so that a streaming reader can decode everything written
    /// so far. The output is a whole file only once it is finished. With no flush, the bytes are the same
    /// as without this.
    #[must_use]
    pub fn single_stream(mut self) -> Self {
        self.reset();
        Self { is_single_stream: true, ..self }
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
        self.filling.batch.clear();
        self.overflow.clear();
        self.output.clear();
        self.stream_crc = None;
        self.has_written_stream = false;
        self.usage = Usage::default();
    }

    /// Takes input, and submits each block that it completes while there is room. A block is submitted
    /// only when more input follows it or `then` says so, so a flush always finds its last block here.
    fn fill(&mut self, input: &mut &[u8], then: Then) {
        loop {
            let mut overflow = &self.overflow[..];
            self.filling.batch.fill(&mut overflow, self.level);
            self.overflow.drain(..self.overflow.len() - overflow.len());
            if self.overflow.is_empty() {
                self.filling.batch.fill(input, self.level);
            }
            let is_full = !input.is_empty() || !self.overflow.is_empty();
            let is_complete = is_full || (then != Then::More && !self.filling.batch.is_empty());
            if !is_complete || self.pipeline.is_full() {
                return;
            }
            self.submit();
        }
    }

    fn submit(&mut self) {
        self.filling.level = self.level;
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

    fn write_block(&mut self, mut parcel: Parcel, must_end_on_byte: bool) {
        self.stream_crc = Some(parcel.crcs.drain(..).fold(self.open_stream(), combine_crcs));
        if must_end_on_byte {
            block::append_to_byte_boundary(&parcel.bits, &mut self.output);
        } else {
            self.output.append(&parcel.bits);
        }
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
        // Even if it fails, this tells the pipeline to do without more threads.
        let _ = self.check_memory(input.len());
        self.fill(input, then);
        if then == Then::More && !self.pipeline.is_full() && !self.pipeline.is_ready() {
            return Ok(Status::NeedsInput);
        }
        let ends_stream = then == Then::End || (then == Then::Flush && !self.is_single_stream);
        let lacks_stream = then == Then::End && !self.has_written_stream;
        if let Some(parcel) = self.pipeline.pop() {
            let is_last = self.pipeline.is_empty() && self.filling.batch.is_empty();
            self.write_block(parcel, is_last && self.is_single_stream && !ends_stream);
            // The footer follows at once, so that a small file takes one write.
            if is_last && ends_stream {
                self.close_stream();
            }
        } else if ends_stream && (self.stream_crc.is_some() || lacks_stream) {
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

    fn check_memory(&mut self, input_len: usize) -> Result<(), TryReserveError> {
        let block_len = (self.filling.batch.len() + input_len).next_power_of_two();
        let block_len = block_len.min(format::capacity(self.level));
        self.pipeline.expect_memory(ENCODING_MEMORY * block_len + (1 << 20))
    }

    fn catch_up(&mut self) -> Result<Status, Never> {
        // The block that is being filled has to wait, or the bytes would depend on the pauses.
        self.output.discard_whole_bytes();
        let Some(parcel) = self.pipeline.pop() else { return Ok(Status::NeedsInput) };
        let is_last = self.pipeline.is_empty() && self.filling.batch.is_empty();
        self.write_block(parcel, is_last && self.is_single_stream);
        Ok(Status::Output)
    }

    fn read_directly(&mut self, read: &mut dyn FnMut(&mut [u8]) -> usize) {
        if self.overflow.is_empty() {
            self.filling.batch.read_directly(read, self.level, &mut self.overflow);
        }
    }

    fn output(&self) -> &[u8] {
        self.output.whole_bytes()
    }
}
