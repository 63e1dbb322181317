//! Data and reports go to standard output, and messages to standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::platform;

static STDOUT_WAS_WRITTEN: AtomicBool = AtomicBool::new(false);

/// Standard output. It needs no flushing, but the run must end with [`close_stdout`].
pub(crate) struct Stdout;

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = platform::write_stdout(bytes)?;
        STDOUT_WAS_WRITTEN.store(true, Ordering::Relaxed);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// An output that was never written has lost nothing, so its state does not matter.
pub(crate) fn close_stdout() -> io::Result<()> {
    if STDOUT_WAS_WRITTEN.load(Ordering::Relaxed) { platform::close_stdout() } else { Ok(()) }
}

pub(crate) fn print(text: &str) -> io::Result<()> {
    Stdout.write_all(text.as_bytes())
}

/// A message that cannot be shown is no reason to stop.
pub(crate) fn note(line: &str) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub(crate) fn complain(name: &str, message: impl Display) {
    note(&format!("alfalfa: {name}: {message}"));
}
