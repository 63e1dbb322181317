//! Standard input and output, unbuffered and with every error.
//!
//! The standard library's own take a stream that is open the wrong way for an empty input, or for
//! an output that accepts everything.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::mem::ManuallyDrop;
use std::os::fd::{AsRawFd, FromRawFd, RawFd};
use std::time::Duration;

use libc::{POLLIN, POLLOUT, STDIN_FILENO, STDOUT_FILENO, c_short};

use super::files;

pub(crate) fn read_stdin(buf: &mut [u8]) -> io::Result<usize> {
    when_ready(STDIN_FILENO, POLLIN, |mut stream| stream.read(buf))
}

pub(crate) fn write_stdout(bytes: &[u8]) -> io::Result<usize> {
    when_ready(STDOUT_FILENO, POLLOUT, |mut stream| stream.write(bytes))
}

/// Waits until `file`, or else standard input, can be read at once. Gives false if `patience` runs out.
/// If that cannot be told, the read is left to wait or to fail.
pub(crate) fn wait_for_input(file: Option<&File>, patience: Option<Duration>) -> bool {
    let fd = file.map_or(STDIN_FILENO, File::as_raw_fd);
    let mut request = libc::pollfd { fd, events: POLLIN, revents: 0 };
    let timeout = patience.map_or(-1, |patience| patience.as_millis() as libc::c_int);
    // SAFETY: the pointer is to one request, as the count says. `fcntl` only reads the flags.
    unsafe {
        // Input that is open only for writing would never be ready.
        libc::poll(&mut request, 1, timeout) != 0
            || libc::fcntl(fd, libc::F_GETFL) & libc::O_ACCMODE == libc::O_WRONLY
    }
}

/// This is the last thing that the command does with any file.
pub(crate) fn close_stdout() -> io::Result<()> {
    files::close(ManuallyDrop::into_inner(standard(STDOUT_FILENO)))
}

fn standard(descriptor: RawFd) -> ManuallyDrop<File> {
    // SAFETY: the standard descriptors are open from before `main` until `close_stdout`.
    ManuallyDrop::new(unsafe { File::from_raw_fd(descriptor) })
}

/// Any process that shares a stream can make it non-blocking. Then the waiting is ours to do.
fn when_ready(
    descriptor: RawFd,
    events: c_short,
    mut transfer: impl FnMut(&File) -> io::Result<usize>,
) -> io::Result<usize> {
    loop {
        match transfer(&standard(descriptor)) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            result => return result,
        }
        let mut request = libc::pollfd { fd: descriptor, events, revents: 0 };
        // SAFETY: the pointer is to one request, as the count says.
        if unsafe { libc::poll(&mut request, 1, -1) } < 0 {
            return Err(io::Error::last_os_error());
        }
    }
}
