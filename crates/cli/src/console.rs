//! Reports go to standard output, and messages to standard error.

use std::fmt::Display;
use std::io::{self, Write};

use crate::failure::Failure;

pub(crate) fn print(text: &str) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()).map_err(Failure::writing)
}

/// A message that cannot be shown is no reason to stop.
pub(crate) fn note(line: &str) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub(crate) fn complain(name: &str, message: impl Display) {
    note(&format!("alfalfa: {name}: {message}"));
}
