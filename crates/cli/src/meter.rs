//! Watching bytes go by: counting them, digesting them, and showing progress.

use std::fmt;
use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use crc_fast::{CrcAlgorithm, Digest};
use indicatif::{BinaryBytes, HumanDuration, ProgressBar, ProgressState, ProgressStyle};

/// Work that is over sooner shows no progress.
const PATIENCE: Duration = Duration::from_millis(700);

/// The length of the bytes written to it and, if wanted, their CRC-64.
pub(crate) struct Fingerprint {
    pub(crate) len: u64,
    digest: Option<Digest>,
}

impl Fingerprint {
    pub(crate) fn new(has_digest: bool) -> Self {
        Self { len: 0, digest: has_digest.then(|| Digest::new(CrcAlgorithm::Crc64Xz)) }
    }

    pub(crate) fn add(&mut self, bytes: &[u8]) {
        self.len += bytes.len() as u64;
        self.digest.iter_mut().for_each(|digest| digest.update(bytes));
    }
}

impl PartialEq for Fingerprint {
    fn eq(&self, other: &Self) -> bool {
        let key = |print: &Self| (print.len, print.digest.as_ref().map(Digest::finalize));
        key(self) == key(other)
    }
}

impl Write for Fingerprint {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.add(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A progress bar that appears only once the work has lasted a while, and leaves no trace.
pub(crate) struct Progress {
    name: String,
    total: Option<u64>,
    start: Instant,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub(crate) fn new(name: &str, total: Option<u64>) -> Self {
        Self { name: name.to_owned(), total, start: Instant::now(), bar: None }
    }

    fn style(&self) -> ProgressStyle {
        let template = match self.total {
            Some(_) => "{msg:20!} {wide_bar} {bytes}/{total_bytes}  {speed}/s  {left} left",
            None => "{msg:20!} {bytes}  {speed}/s  {elapsed}",
        };
        // Averages since the start. indicatif's own estimate takes the work done before the bar
        // appeared for a burst, and input is read a block at a time.
        let speed = |state: &ProgressState| state.pos() as f64 / state.elapsed().as_secs_f64();
        ProgressStyle::with_template(template)
            .expect("the template is valid")
            .with_key("speed", move |state: &ProgressState, text: &mut dyn fmt::Write| {
                let _ = write!(text, "{}", BinaryBytes(speed(state) as u64));
            })
            .with_key("left", move |state: &ProgressState, text: &mut dyn fmt::Write| {
                let bytes = state.len().unwrap_or(0).saturating_sub(state.pos());
                let time = Duration::try_from_secs_f64(bytes as f64 / speed(state));
                let _ = write!(text, "{:#}", HumanDuration(time.unwrap_or_default()));
            })
    }

    fn update(&mut self, done: u64) {
        if self.bar.is_none() && self.start.elapsed() >= PATIENCE {
            let bar = ProgressBar::new(self.total.unwrap_or(0)).with_style(self.style());
            let bar = bar.with_message(self.name.clone()).with_position(done);
            self.bar = Some(bar.with_elapsed(self.start.elapsed()));
        }
        self.bar.iter().for_each(|bar| bar.set_position(done));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

/// A reader that watches what is read.
pub(crate) struct Meter<R> {
    pub(crate) source: R,
    pub(crate) seen: Fingerprint,
    pub(crate) progress: Option<Progress>,
}

impl<R> Meter<R> {
    /// Prints through `print` with the bar out of the way.
    pub(crate) fn interrupt(&self, print: impl FnOnce()) {
        match self.progress.as_ref().and_then(|progress| progress.bar.as_ref()) {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}

impl<R: Read> Read for Meter<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let len = self.source.read(buf)?;
        self.seen.add(&buf[..len]);
        self.progress.iter_mut().for_each(|progress| progress.update(self.seen.len));
        Ok(len)
    }
}
