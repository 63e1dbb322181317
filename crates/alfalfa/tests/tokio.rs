//! Every format under tokio, on a runtime with one thread. reuse.rs drives the adapters at random too.
#![cfg(feature = "formats")]

use std::io::ErrorKind;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use alfalfa::stream::{AsyncReader, AsyncWriter, Codec, Never, Status, Then};
use alfalfa::{Compressor, Decompressor, Format, Level, Threads, bzip2};
use alfalfa_testkit::inputs::{self, Rng};
use alfalfa_testkit::tasks::{self, Way, block_on, or_cancel};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, DuplexStream};

fn small_blocks() -> bzip2::Compressor {
    bzip2::Compressor::new().level(Level::FASTEST).threads(Threads::count(4))
}

/// A source that gives `bytes`, and is then pending for as long as the other half lives.
async fn pausing_after(bytes: &[u8]) -> (DuplexStream, DuplexStream) {
    let (mut sender, source) = tokio::io::duplex(1 << 20);
    sender.write_all(bytes).await.unwrap();
    (sender, source)
}

#[test]
fn pauses_and_cancelled_calls_change_no_byte_in_any_format() {
    // Both the data and its packed form take several batches.
    let data = [inputs::random(270_000), inputs::text(50_000)].concat();
    let rng = &mut Rng(14);
    for &format in Format::ALL {
        let packed = alfalfa::compress(&data, format).unwrap();
        for way in [Way::Read, Way::Write] {
            let (_, result) = tasks::pass(way, Compressor::new(format), &data, rng);
            assert!(result.unwrap() == packed, "{format}, {way:?}");
            let (_, result) = tasks::pass(way, Decompressor::new(), &packed, rng);
            assert!(result.unwrap() == data, "{format}, {way:?}");
        }
    }
}

/// A compressor whose every call lasts until another task has answered it.
struct Gated {
    inner: bzip2::Compressor,
    calls: Sender<()>,
    answers: Receiver<()>,
}

impl Gated {
    /// Spawns the task that answers.
    fn new() -> Self {
        let (calls, waiting) = mpsc::channel();
        let (answer, answers) = mpsc::channel();
        tokio::spawn(async move {
            loop {
                match waiting.try_recv() {
                    Ok(()) => answer.send(()).unwrap(),
                    Err(mpsc::TryRecvError::Empty) => tokio::task::yield_now().await,
                    Err(mpsc::TryRecvError::Disconnected) => return,
                }
            }
        });
        Self { inner: small_blocks(), calls, answers }
    }

    fn wait_for_answer(&self) {
        self.calls.send(()).unwrap();
        // The limit only turns a deadlock into a failure.
        self.answers.recv_timeout(Duration::from_secs(60)).expect("the executor is stalled");
    }
}

impl Codec for Gated {
    type Error = Never;

    fn advance(&mut self, input: &mut &[u8], then: Then) -> Result<Status, Never> {
        self.wait_for_answer();
        self.inner.advance(input, then)
    }

    fn begin_use(&mut self) {
        self.wait_for_answer();
    }

    fn catch_up(&mut self) -> Result<Status, Never> {
        self.wait_for_answer();
        self.inner.catch_up()
    }

    fn output(&self) -> &[u8] {
        self.inner.output()
    }
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "there are no threads")]
fn other_tasks_run_while_a_block_is_coded() {
    let data = inputs::text(150_000);
    block_on(async {
        let (sender, source) = pausing_after(&data).await;
        let mut reader = AsyncReader::new(source, Gated::new());
        let mut packed = vec![reader.read_u8().await.unwrap()];
        drop(sender);
        reader.read_to_end(&mut packed).await.unwrap();
        assert!(packed == small_blocks().compress(&data));

        let mut writer = AsyncWriter::new(Vec::new(), Gated::new());
        writer.write_all(&data).await.unwrap();
        writer.flush().await.unwrap();
        writer.shutdown().await.unwrap();
        assert_eq!(writer.total_in(), data.len() as u64);
        assert!(writer.into_inner() == packed);
    });
}

#[test]
fn blocks_that_have_arrived_are_given_while_the_source_is_pending() {
    let data = inputs::text(350_000);
    let packed = small_blocks().compress(&data);
    block_on(async {
        // With no footer, nothing says that the last block is whole.
        let (front, footer) = packed.split_at(packed.len() - 9);
        let (mut sender, source) = pausing_after(front).await;
        let decompressor = bzip2::Decompressor::new().threads(Threads::count(4));
        let mut reader = AsyncReader::new(source, decompressor);
        let mut output = vec![0; data.len()];
        reader.read_exact(&mut output).await.unwrap();
        assert!(output == data);
        assert!(or_cancel(reader.fill_buf()).await.is_none());

        sender.write_all(footer).await.unwrap();
        drop(sender);
        assert_eq!(reader.fill_buf().await.unwrap(), b"");
        assert_eq!(reader.total_in(), packed.len() as u64);
        assert_eq!(reader.codec().unwrap().tally().streams, 1);
    });
}

#[test]
fn what_follows_a_single_stream_is_given_back_without_waiting_for_more() {
    block_on(async {
        let input = [&bzip2::compress(b"one\ntwo")[..], b"rest"].concat();
        let (_sender, source) = pausing_after(&input).await;
        let reader = AsyncReader::new(source, bzip2::Decompressor::new().single_stream());
        let mut lines = reader.lines();
        assert_eq!(lines.next_line().await.unwrap().unwrap(), "one");
        assert_eq!(lines.next_line().await.unwrap().unwrap(), "two");
        assert_eq!(lines.into_inner().into_rest().0, b"rest");
    });
}

#[test]
fn a_flush_makes_all_readable_and_nothing_can_follow_a_shutdown() {
    block_on(async {
        let (sink, source) = tokio::io::duplex(1 << 10);
        let mut writer = AsyncWriter::new(sink, small_blocks().single_stream());
        let mut reader = AsyncReader::new(source, bzip2::Decompressor::new());
        for number in 0..3 {
            writer.write_u32(number).await.unwrap();
            writer.flush().await.unwrap();
            assert_eq!(reader.read_u32().await.unwrap(), number);
        }
        writer.shutdown().await.unwrap();
        assert_eq!(reader.fill_buf().await.unwrap(), b"");
        assert_eq!(writer.write(b"late").await.unwrap_err().kind(), ErrorKind::BrokenPipe);
    });
}

#[test]
fn truncation_is_an_error_every_time() {
    let packed = bzip2::compress(b"hello");
    let cut = &packed[..packed.len() - 1];
    block_on(async {
        let mut reader = AsyncReader::new(cut, Decompressor::new());
        let mut writer = AsyncWriter::new(Vec::new(), Decompressor::new());
        writer.write_all(cut).await.unwrap();
        for _ in 0..2 {
            let error = reader.read_to_end(&mut Vec::new()).await.unwrap_err();
            assert_eq!(error.kind(), ErrorKind::UnexpectedEof);
            assert_eq!(writer.shutdown().await.unwrap_err().kind(), ErrorKind::UnexpectedEof);
        }
    });
}

#[test]
fn an_adapter_can_move_to_another_task() {
    let text = block_on(async {
        let task = tokio::spawn(async {
            let mut reader = AsyncReader::new(&b"hello"[..], Compressor::new(Format::Alf));
            let mut writer = AsyncWriter::new(Vec::new(), Decompressor::new());
            tokio::io::copy_buf(&mut reader, &mut writer).await.unwrap();
            writer.shutdown().await.unwrap();
            writer.into_inner()
        });
        task.await.unwrap()
    });
    assert_eq!(text, b"hello");
}
