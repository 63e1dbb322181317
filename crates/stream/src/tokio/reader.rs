use std::pin::Pin;
use std::sync::mpsc::{self, RecvTimeoutError, Sender, TryRecvError};
use std::task::{Context, Poll, ready};
use std::time::Duration;
use std::{fmt, io};

use tokio::io::{AsyncBufRead, AsyncRead, ReadBuf};

use super::BATCH;
use super::offload::{HAS_THREADS, Offload};
use crate::codec::{Codec, Status, Then};

/// A source that is pending for less than this has not paused. A file is pending at every read, and
/// catching up each time would leave a codec's threads with one block at a time.
const GRACE: Duration = Duration::from_millis(5);

/// Reads what a codec makes of a tokio source.
///
/// The codec works on the runtime's blocking threads, so other tasks keep running. A read that is
/// cancelled loses nothing, and nor does an error from the source. While the source is pending, the
/// reader gives whatever the input so far allows.
///
/// # Panics
/// If it is read outside a tokio runtime.
///
/// ```
/// # use alfalfa_stream::{Codec, Never, Status, Then};
/// # #[derive(Default)]
/// # struct Shout(Vec<u8>);
/// # impl Codec for Shout {
/// #     type Error = Never;
/// #     fn advance(&mut self, input: &mut &[u8], then: Then) -> Result<Status, Never> {
/// #         self.0 = std::mem::take(input).to_ascii_uppercase();
/// #         Ok(if self.0.is_empty() { then.when_idle() } else { Status::Output })
/// #     }
/// #     fn output(&self) -> &[u8] { &self.0 }
/// # }
/// use tokio::io::AsyncReadExt;
///
/// # tokio::runtime::Builder::new_current_thread().build()?.block_on(async {
/// // `Shout` is the codec on the crate's front page.
/// let mut reader = alfalfa_stream::AsyncReader::new(&b"hello"[..], Shout::default());
/// let mut text = String::new();
/// reader.read_to_string(&mut text).await?;
/// assert_eq!(text, "HELLO");
/// # Ok::<(), std::io::Error>(())
/// # })?;
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct AsyncReader<R, C> {
    source: R,
    offload: Offload<C>,
    /// What the source is read into, even while the codec is away.
    buffer: Vec<u8>,
    supply: Supply,
    total_out: u64,
}

/// What is known of the source.
enum Supply {
    /// It must be asked.
    Unknown,
    /// It is pending, and the codec is waiting out the grace. Dropping the sender ends that wait.
    Hesitating {
        _alarm: Sender<()>,
    },
    /// It has paused, and the codec is giving out what it has.
    Paused,
    /// It has paused, and the codec has no more to give.
    CaughtUp,
    /// It has put this many bytes in the buffer.
    Gave(usize),
    Failed(io::Error),
    Ended,
}

impl<R, C: Codec<Error: Into<io::Error>> + Send + 'static> AsyncReader<R, C> {
    /// Puts `codec` between `source` and the caller.
    pub fn new(source: R, codec: C) -> Self {
        Self {
            source,
            offload: Offload::new(codec),
            buffer: Vec::new(),
            supply: Supply::Unknown,
            total_out: 0,
        }
    }

    /// How many bytes the codec has taken from the source. Any [`Codec::unused_input`] is among them.
    pub fn total_in(&self) -> u64 {
        self.offload.total_in()
    }

    /// How many bytes have been read from this reader.
    pub fn total_out(&self) -> u64 {
        self.total_out
    }

    /// The codec, unless it is at work, as it may be after a cancelled read.
    pub fn codec(&self) -> Option<&C> {
        self.offload.here().map(|parcel| &parcel.codec)
    }

    /// The codec, to be used again, once it has stopped working.
    ///
    /// # Errors
    /// If it has panicked, or the runtime that it was working on has shut down.
    pub async fn into_codec(self) -> io::Result<C> {
        self.offload.into_codec().await
    }

    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.source
    }

    /// The source. Reading from it takes bytes away from the codec.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.source
    }

    /// Once the end has been read: the bytes after the codec's data that were read ahead, and the source.
    pub fn into_rest(self) -> (Vec<u8>, R) {
        let mut ahead = Vec::new();
        if let Some(parcel) = self.offload.here() {
            ahead = parcel.codec.unused_input();
            ahead.extend_from_slice(parcel.input());
        }
        if let Supply::Gave(len) = self.supply {
            ahead.extend_from_slice(&self.buffer[..len]);
        }
        (ahead, self.source)
    }
}

impl<R, C> AsyncReader<R, C>
where
    R: AsyncRead + Unpin,
    C: Codec<Error: Into<io::Error>> + Send + 'static,
{
    /// Works until there is output or the data has ended.
    fn poll_output(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        loop {
            if matches!(self.supply, Supply::Hesitating { .. }) {
                self.ask_source(cx);
            }
            let parcel = ready!(self.offload.poll_back(cx))?;
            if !parcel.output().is_empty() {
                return Poll::Ready(Ok(()));
            }
            let status = parcel.status;
            self.note_catching_up(status);
            match status {
                Some(Status::Done) => return Poll::Ready(Ok(())),
                Some(Status::NeedsInput) => ready!(self.poll_supply(cx))?,
                Some(Status::Output) if matches!(self.supply, Supply::Paused) => {
                    ready!(self.poll_supply(cx))?;
                }
                Some(Status::Output) | None => self.advance(),
            }
        }
    }

    /// While the source is pending, each answer of the codec is to a call of `catch_up`.
    fn note_catching_up(&mut self, status: Option<Status>) {
        if matches!(self.supply, Supply::Hesitating { .. } | Supply::Paused) {
            self.supply = match status {
                Some(Status::Output) => Supply::Paused,
                Some(Status::NeedsInput) => Supply::CaughtUp,
                Some(Status::Done) | None => Supply::Unknown,
            };
        }
    }

    fn advance(&mut self) {
        let then = if matches!(self.supply, Supply::Ended) { Then::End } else { Then::More };
        self.offload.send(move |parcel| parcel.advance(then));
    }

    /// Sends off a codec that has taken all its input: with more if there is any, or else to catch up.
    fn poll_supply(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        if matches!(self.supply, Supply::Unknown | Supply::Paused | Supply::CaughtUp) {
            self.ask_source(cx);
        }
        match std::mem::replace(&mut self.supply, Supply::Unknown) {
            Supply::Gave(len) => {
                ready!(self.offload.poll_back(cx))?.swap_input(&mut self.buffer, len);
                self.advance();
            }
            Supply::Ended => {
                self.supply = Supply::Ended;
                self.advance();
            }
            Supply::Failed(error) => return Poll::Ready(Err(error)),
            Supply::Unknown | Supply::Hesitating { .. } => self.hesitate(),
            Supply::Paused => {
                self.supply = Supply::Paused;
                self.offload.send(|parcel| parcel.codec.catch_up().map_err(Into::into));
            }
            Supply::CaughtUp => {
                self.supply = Supply::CaughtUp;
                return Poll::Pending;
            }
        }
        Poll::Ready(Ok(()))
    }

    /// The wait is on the blocking thread, so the runtime needs no timer.
    fn hesitate(&mut self) {
        let (alarm, wait) = mpsc::channel();
        self.supply = Supply::Hesitating { _alarm: alarm };
        self.offload.send(move |parcel| {
            // With no threads, nothing else could happen during a wait.
            let has_paused = if HAS_THREADS {
                wait.recv_timeout(GRACE) == Err(RecvTimeoutError::Timeout)
            } else {
                wait.try_recv() == Err(TryRecvError::Empty)
            };
            if has_paused {
                parcel.codec.catch_up().map_err(Into::into)
            } else {
                Ok(Status::NeedsInput)
            }
        });
    }

    /// Leaves the supply as it is if the source is pending.
    fn ask_source(&mut self, cx: &mut Context<'_>) {
        self.buffer.resize(BATCH, 0);
        let mut room = ReadBuf::new(&mut self.buffer);
        self.supply = loop {
            match Pin::new(&mut self.source).poll_read(cx, &mut room) {
                Poll::Pending => return,
                Poll::Ready(Ok(())) if room.filled().is_empty() => break Supply::Ended,
                Poll::Ready(Ok(())) => break Supply::Gave(room.filled().len()),
                Poll::Ready(Err(error)) if error.kind() == io::ErrorKind::Interrupted => {}
                Poll::Ready(Err(error)) => break Supply::Failed(error),
            }
        };
    }
}

impl<R, C> AsyncBufRead for AsyncReader<R, C>
where
    R: AsyncRead + Unpin,
    C: Codec<Error: Into<io::Error>> + Send + 'static,
{
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        let this = self.get_mut();
        ready!(this.poll_output(cx))?;
        this.offload.poll_back(cx).map_ok(|parcel| parcel.output())
    }

    fn consume(self: Pin<&mut Self>, amount: usize) {
        let this = self.get_mut();
        if let Some(parcel) = this.offload.here_mut() {
            this.total_out += parcel.consume(amount) as u64;
        }
    }
}

impl<R, C> AsyncRead for AsyncReader<R, C>
where
    R: AsyncRead + Unpin,
    C: Codec<Error: Into<io::Error>> + Send + 'static,
{
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if buf.remaining() > 0 {
            let output = ready!(self.as_mut().poll_fill_buf(cx))?;
            let len = output.len().min(buf.remaining());
            buf.put_slice(&output[..len]);
            self.consume(len);
        }
        Poll::Ready(Ok(()))
    }
}

impl<R: fmt::Debug, C> fmt::Debug for AsyncReader<R, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AsyncReader").field("source", &self.source).finish_non_exhaustive()
    }
}
