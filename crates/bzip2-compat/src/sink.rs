use std::io::{self, Write};

const TAKEN: &str = "the writer has finished and given its sink back";

/// The caller's sink, as an Alfalfa writer sees it.
///
/// Such a writer flushes its sink when it finishes, and those of the `bzip2` crate do not. That shows
/// if the sink is itself an encoder. So a flush stops here, and the caller's own is made directly.
pub(crate) struct Sink<W> {
    inner: Option<W>,
    /// It stays set if the write panics.
    is_writing: bool,
}

impl<W> Sink<W> {
    pub(crate) fn new(inner: W) -> Self {
        Self { inner: Some(inner), is_writing: false }
    }

    pub(crate) fn get_ref(&self) -> &W {
        self.inner.as_ref().expect(TAKEN)
    }

    pub(crate) fn get_mut(&mut self) -> &mut W {
        self.inner.as_mut().expect(TAKEN)
    }

    pub(crate) fn take(&mut self) -> W {
        self.inner.take().expect(TAKEN)
    }

    /// Whether a drop may write to it.
    pub(crate) fn is_usable(&self) -> bool {
        self.inner.is_some() && !self.is_writing
    }
}

impl<W: Write> Write for Sink<W> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.is_writing = true;
        let result = self.get_mut().write(buf);
        self.is_writing = false;
        result
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
