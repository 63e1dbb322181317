//! Telling a codec when its input has paused, so that it gives out the blocks that it has.
//!
//! The libraries' reader catches up when its source would block, and passes that error on only when it has
//! nothing left to give. So this source says that it would block, and the waiting is done here, above it.

use std::io::{self, BufRead, ErrorKind, Read};
use std::time::Duration;

use crate::source::Source;

/// A writer that is keeping up refills a pipe sooner than this. Catching up then would idle the threads.
const PATIENCE: Duration = Duration::from_millis(2);

/// Reads `source` through `reader`. Whatever is stacked on it must be read after [`wait_for`].
pub(crate) struct Pausing<'a, R> {
    pub(crate) reader: R,
    pub(crate) source: &'a Source,
}

impl<R: Read> Read for Pausing<'_, R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if self.source.wait_for_input(Some(PATIENCE)) {
            self.reader.read(buf)
        } else {
            Err(io::Error::new(ErrorKind::WouldBlock, Paused))
        }
    }
}

/// Tells our own `WouldBlock` from a file's.
#[derive(Debug)]
struct Paused;

impl std::fmt::Display for Paused {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("the input has paused")
    }
}

impl std::error::Error for Paused {}

/// Fills the buffer of `reader`, however long `source` pauses. Gives the number of bytes in it.
pub(crate) fn wait_for(reader: &mut impl BufRead, source: &Source) -> io::Result<usize> {
    loop {
        match reader.fill_buf() {
            Err(error) if error.get_ref().is_some_and(|cause| cause.is::<Paused>()) => {
                source.wait_for_input(None);
            }
            result => return result.map(<[u8]>::len),
        }
    }
}
