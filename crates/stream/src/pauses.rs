//! Guessing that a source is about to pause.
//!
//! A codec on several threads wants more input before it gives out the blocks that it has. If the next
//! read blocks, those blocks are held up until it returns, which may be never if the other end waits for
//! them. A blocking source cannot be asked, but a read of an odd length mostly means that it had no more.
//!
//! A wrong guess costs only time: the threads run dry. So guesses get an allowance, and a source that
//! gives odd lengths at full speed keeps most of its threads' work.

use std::io;
use std::time::{Duration, Instant};

use crate::codec::{Codec, Status};

/// A file, or a writer that is keeping up, gives whole sectors or more.
const ROUND_LEN: usize = 512;
/// The most that guesses may take at a stretch: a few dozen blocks of .bz2.
const MOST_ALLOWANCE: Duration = Duration::from_millis(200);
/// Guesses may take all the time that the source has made us wait, and one part in this many of the rest.
const SHARE: u32 = 8;

/// WebAssembly with no system has no clock, and no threads to keep busy.
const HAS_CLOCK: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

/// What the reader spent some time on.
#[derive(Clone, Copy)]
pub(crate) enum Activity {
    Reading,
    CatchingUp,
    Other,
}

pub(crate) struct Pauses {
    /// How much of the allowance is used up.
    spent: Duration,
    /// When the last activity ended.
    since: Option<Instant>,
}

impl Pauses {
    pub(crate) fn new() -> Self {
        Self { spent: Duration::ZERO, since: None }
    }

    /// Has `codec` catch up, if a pause is likely after a read of `len` bytes.
    pub(crate) fn catch_up_if_likely(
        &mut self,
        codec: &mut impl Codec<Error: Into<io::Error>>,
        len: usize,
    ) -> io::Result<Status> {
        if !codec.heeds_short_reads() || !self.is_likely_after(len) {
            return Ok(Status::NeedsInput);
        }
        self.end(Activity::Other);
        let status = codec.catch_up().map_err(Into::into)?;
        self.end(Activity::CatchingUp);
        Ok(status)
    }

    fn is_likely_after(&self, len: usize) -> bool {
        !len.is_multiple_of(ROUND_LEN) && self.spent < MOST_ALLOWANCE
    }

    /// Books the time since the last call.
    pub(crate) fn end(&mut self, activity: Activity) {
        if HAS_CLOCK {
            let now = Instant::now();
            let time = self.since.replace(now).map_or(Duration::ZERO, |since| now - since);
            self.book(activity, time);
        }
    }

    fn book(&mut self, activity: Activity, time: Duration) {
        self.spent = match activity {
            Activity::Reading => self.spent.saturating_sub(time),
            Activity::CatchingUp => self.spent + time,
            Activity::Other => self.spent.saturating_sub(time / SHARE),
        };
    }
}

/// Passes on the source's `error`, unless it tells of a pause and `codec` still has something to give.
/// A source that is still idle after that will say so again.
pub(crate) fn catch_up_if_blocked(
    codec: &mut impl Codec<Error: Into<io::Error>>,
    error: io::Error,
) -> io::Result<Status> {
    if error.kind() != io::ErrorKind::WouldBlock {
        return Err(error);
    }
    match codec.catch_up().map_err(Into::into)? {
        Status::NeedsInput => Err(error),
        status => Ok(status),
    }
}

#[test]
fn guesses_stop_when_they_have_cost_too_much_and_resume_after_a_wait() {
    let mut pauses = Pauses::new();
    assert!(pauses.is_likely_after(1000) && !pauses.is_likely_after(4096));
    pauses.book(Activity::CatchingUp, 2 * MOST_ALLOWANCE);
    pauses.book(Activity::Other, 2 * MOST_ALLOWANCE);
    assert!(!pauses.is_likely_after(1000));
    pauses.book(Activity::Reading, MOST_ALLOWANCE);
    assert!(pauses.is_likely_after(1000));
}
