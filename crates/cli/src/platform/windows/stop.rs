//! Ending the process at once, from any thread, and taking the unfinished output along.
//!
//! A stop may run in the allocator, so it does not allocate. One thread at a time has the hold. The
//! main thread takes it to make, name or remove a file, and a stop takes it for good. So a stop never
//! sees such a step half done, and none begins after it.

use std::fs::File;
use std::io::{self, Write};
use std::os::windows::io::AsRawHandle;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use windows_sys::Win32::Storage::FileSystem::{
    DELETE, FILE_DISPOSITION_INFO, FileDispositionInfo, SetFileInformationByHandle,
};
use windows_sys::Win32::System::Console::STD_ERROR_HANDLE;
use windows_sys::Win32::System::Threading::{
    GetCurrentProcess, GetCurrentThreadId, TerminateProcess,
};

use super::paths::SystemName;
use super::{check, flags, streams};
use crate::status::TROUBLE;

/// No thread has this number.
const NOBODY: u32 = 0;

/// The thread that has the hold.
static HOLDER: AtomicU32 = AtomicU32::new(NOBODY);
/// Only the holder locks it, and never while it allocates.
static UNFINISHED: Mutex<Unfinished> = Mutex::new(Unfinished { name: None, doomed: None });

struct Unfinished {
    name: Option<SystemName>,
    /// A handle through which the system has been told to remove the file when the process ends.
    doomed: Option<File>,
}

/// While it lives, stops wait.
pub(crate) struct Hold(());

fn this_thread() -> u32 {
    // SAFETY: it has no conditions.
    unsafe { GetCurrentThreadId() }
}

impl Hold {
    pub(super) fn take_for_stop() -> Self {
        while HOLDER.compare_exchange(NOBODY, this_thread(), SeqCst, SeqCst).is_err() {
            thread::sleep(Duration::from_millis(1));
        }
        Self(())
    }

    /// The work has got this far, so no refusal of memory was fatal and the output is spared again.
    pub(crate) fn take() -> Self {
        let hold = Self::take_for_stop();
        if let Some(file) = hold.unfinished().doomed.take() {
            // If this fails, so does the rename, and the input is kept.
            let _ = set_doomed(&file, false);
        }
        hold
    }

    fn unfinished(&self) -> MutexGuard<'static, Unfinished> {
        UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn remove_on_stop(&self, name: Option<SystemName>) {
        self.unfinished().name = name;
    }

    pub(super) fn exit(self, message: &str, status: u32) -> ! {
        // Nothing more can be done about a failure of either.
        if let Some(name) = &self.unfinished().name {
            let _ = flags::remove(name);
        }
        let _ = streams::standard(STD_ERROR_HANDLE)
            .and_then(|mut stderr| stderr.write_all(message.as_bytes()));
        // SAFETY: it has no conditions. Unlike `ExitProcess`, it runs no code that could allocate.
        unsafe { TerminateProcess(GetCurrentProcess(), status) };
        std::process::abort()
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        HOLDER.store(NOBODY, SeqCst);
    }
}

pub(crate) fn for_want_of_memory() -> ! {
    // The holder itself can run out, and must not wait for itself.
    let hold = if HOLDER.load(SeqCst) == this_thread() { Hold(()) } else { Hold::take_for_stop() };
    hold.exit("alfalfa: out of memory\n", TROUBLE.into())
}

/// No handler sees an abort on Windows. So when one may follow, the system is told to remove the
/// output, until the main thread next takes the hold.
pub(crate) fn note_refused_memory() {
    if HOLDER.load(SeqCst) == this_thread() {
        // No step under the hold can do without the memory that it asks for.
        for_want_of_memory();
    }
    let hold = Hold::take_for_stop();
    let mut unfinished = hold.unfinished();
    if unfinished.doomed.is_some() {
        return;
    }
    let file = unfinished.name.as_ref().and_then(|name| name.open(DELETE).ok());
    unfinished.doomed = file.filter(|file| set_doomed(file, true).is_ok());
}

fn set_doomed(file: &File, is_doomed: bool) -> io::Result<()> {
    let info = FILE_DISPOSITION_INFO { DeleteFile: is_doomed };
    let len = size_of_val(&info) as u32;
    let handle = file.as_raw_handle();
    // SAFETY: the handle is open, and the class, the pointer and the length are those of `info`.
    check(unsafe {
        SetFileInformationByHandle(handle, FileDispositionInfo, (&raw const info).cast(), len)
    })
}
