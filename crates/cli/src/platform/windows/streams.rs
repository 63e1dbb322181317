//! Standard input and output: binary, unbuffered and with every error.
//!
//! The standard library's own take a missing stream for an empty input, or for an output that accepts
//! everything. Only a console goes through them, since it deals in UTF-16 and not in bytes.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::mem::ManuallyDrop;
use std::os::windows::io::{AsRawHandle, FromRawHandle};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{ptr, thread};

use windows_sys::Win32::Foundation::{
    ERROR_INVALID_HANDLE, ERROR_PIPE_NOT_CONNECTED, INVALID_HANDLE_VALUE,
};
use windows_sys::Win32::System::Console::{
    GetConsoleMode, GetStdHandle, STD_HANDLE, STD_INPUT_HANDLE, STD_OUTPUT_HANDLE,
};
use windows_sys::Win32::System::Pipes::PeekNamedPipe;

use super::has_code;
use crate::status::TROUBLE;

/// How often a pipe that has paused is looked at.
const NAP: Duration = Duration::from_millis(5);

static STDIN_IS_CONSOLE: LazyLock<bool> = LazyLock::new(|| is_console(STD_INPUT_HANDLE));
static STDOUT_IS_CONSOLE: LazyLock<bool> = LazyLock::new(|| is_console(STD_OUTPUT_HANDLE));
/// The start of a character whose end has not been written yet.
static UNSHOWN: Mutex<Vec<u8>> = Mutex::new(Vec::new());

pub(crate) fn read_stdin(buf: &mut [u8]) -> io::Result<usize> {
    if *STDIN_IS_CONSOLE { io::stdin().read(buf) } else { standard(STD_INPUT_HANDLE)?.read(buf) }
}

pub(crate) fn write_stdout(bytes: &[u8]) -> io::Result<usize> {
    if *STDOUT_IS_CONSOLE {
        return show(bytes, false).map(|()| bytes.len());
    }
    match standard(STD_OUTPUT_HANDLE)?.write(bytes) {
        Err(error) if has_code(&error, &[ERROR_PIPE_NOT_CONNECTED]) => {
            Err(ErrorKind::BrokenPipe.into())
        }
        result => result,
    }
}

/// Closing a handle reports no failed write, so only a console has anything left to do.
pub(crate) fn close_stdout() -> io::Result<()> {
    if *STDOUT_IS_CONSOLE { show(&[], true) } else { Ok(()) }
}

pub(crate) fn closed_pipe_is_fatal() -> bool {
    true
}

pub(crate) fn exit_on_closed_pipe() -> ! {
    std::process::exit(TROUBLE.into())
}

/// Windows cannot wait on a pipe, so this keeps looking. A sleep can last 16 ms, which would slow a
/// busy pipe, so within `patience` it only yields.
pub(crate) fn wait_for_input(file: Option<&File>, patience: Option<Duration>) -> bool {
    let stdin = standard(STD_INPUT_HANDLE);
    let Some(input) = file.or(stdin.as_deref().ok()) else { return true };
    let start = Instant::now();
    while is_empty_pipe(input) {
        match patience {
            Some(patience) if start.elapsed() >= patience => return false,
            Some(_) => thread::yield_now(),
            None => thread::sleep(NAP),
        }
    }
    true
}

/// A pipe whose writer has gone is not empty, since a read would end at once.
fn is_empty_pipe(input: &File) -> bool {
    let mut waiting = 0;
    let unasked = ptr::null_mut();
    // SAFETY: the handle is open, no data is asked for, and `waiting` is live.
    let answer = unsafe {
        PeekNamedPipe(input.as_raw_handle(), ptr::null_mut(), 0, unasked, &mut waiting, unasked)
    };
    answer != 0 && waiting == 0
}

pub(super) fn standard(which: STD_HANDLE) -> io::Result<ManuallyDrop<File>> {
    // SAFETY: it has no conditions.
    let handle = unsafe { GetStdHandle(which) };
    if handle.is_null() || handle == INVALID_HANDLE_VALUE {
        return Err(io::Error::from_raw_os_error(ERROR_INVALID_HANDLE.cast_signed()));
    }
    // SAFETY: nothing in the command closes a standard handle.
    Ok(ManuallyDrop::new(unsafe { File::from_raw_handle(handle) }))
}

/// `IsTerminal` also says yes to the pipes of MSYS terminals, which take bytes.
fn is_console(which: STD_HANDLE) -> bool {
    // SAFETY: the handle is open, and the pointer is to a live integer.
    standard(which)
        .is_ok_and(|stream| unsafe { GetConsoleMode(stream.as_raw_handle(), &mut 0) != 0 })
}

/// Writes to the console, with U+FFFD for whatever is not UTF-8.
fn show(bytes: &[u8], is_last: bool) -> io::Result<()> {
    let mut unshown = UNSHOWN.lock().unwrap_or_else(PoisonError::into_inner);
    unshown.extend_from_slice(bytes);
    let doubtful = unshown.utf8_chunks().last().filter(|_| !is_last);
    let len = unshown.len() - doubtful.map_or(0, |chunk| chunk.invalid().len());
    let mut console = io::stdout().lock();
    console.write_all(String::from_utf8_lossy(&unshown[..len]).as_bytes())?;
    unshown.drain(..len);
    console.flush()
}
