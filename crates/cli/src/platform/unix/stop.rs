//! Ending the process at once, from any thread, and taking the unfinished output along.
//!
//! A stop runs in a signal handler or in the allocator, so it neither allocates nor takes a mutex.
//! One thread at a time has the hold. The main thread takes it to make or name a file, and a stop
//! takes it for good. So a stop never sees such a step half done, and none begins after it.

use std::ffi::{CString, c_char, c_int};
use std::ptr;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicPtr, AtomicUsize};
use std::time::Duration;

use crate::status::TROUBLE;

const NOBODY: usize = 0;
const NO_SIGNAL: c_int = 0;

/// The thread that has the hold.
static HOLDER: AtomicUsize = AtomicUsize::new(NOBODY);
/// A signal that the holder raises again when it lets go.
static POSTPONED: AtomicI32 = AtomicI32::new(NO_SIGNAL);
/// The file to remove: null, or from `CString::into_raw`. Only the holder touches it.
static UNFINISHED: AtomicPtr<c_char> = AtomicPtr::new(ptr::null_mut());
static MEMORY_WAS_REFUSED: AtomicBool = AtomicBool::new(false);

/// While it lives, stops wait.
pub(crate) struct Hold(());

fn this_thread() -> usize {
    // SAFETY: it has no conditions.
    unsafe { libc::pthread_self() as usize }
}

impl Hold {
    fn try_take() -> Option<Self> {
        HOLDER.compare_exchange(NOBODY, this_thread(), SeqCst, SeqCst).ok().map(|_| Self(()))
    }

    pub(crate) fn take() -> Self {
        loop {
            match Self::try_take() {
                Some(hold) => return hold,
                None => std::thread::sleep(Duration::from_millis(1)),
            }
        }
    }

    /// A handler cannot wait, since it may have interrupted the holder.
    pub(super) fn take_or_postpone(signal: c_int) -> Option<Self> {
        POSTPONED.store(signal, SeqCst);
        Self::try_take()
    }

    pub(crate) fn remove_on_stop(&self, path: Option<CString>) {
        let old = UNFINISHED.swap(path.map_or(ptr::null_mut(), CString::into_raw), SeqCst);
        if !old.is_null() {
            // SAFETY: it came from `into_raw`, and this was the only copy.
            drop(unsafe { CString::from_raw(old) });
        }
    }

    pub(super) fn remove_unfinished(&self) {
        let path = UNFINISHED.load(SeqCst);
        if !path.is_null() {
            // SAFETY: it is a C string, which only the holder could free.
            unsafe { libc::unlink(path) };
        }
    }

    pub(super) fn exit(self, message: &str) -> ! {
        self.remove_unfinished();
        // SAFETY: the pointer and the length are those of `message`.
        unsafe {
            libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
            libc::_exit(TROUBLE.into())
        }
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        HOLDER.store(NOBODY, SeqCst);
        let signal = POSTPONED.swap(NO_SIGNAL, SeqCst);
        if signal != NO_SIGNAL {
            // SAFETY: it has no conditions.
            unsafe { libc::raise(signal) };
        }
    }
}

pub(crate) fn for_want_of_memory() -> ! {
    // The holder itself can run out, and must not wait for itself.
    let hold = if HOLDER.load(SeqCst) == this_thread() { Hold(()) } else { Hold::take() };
    hold.exit("alfalfa: out of memory\n")
}

pub(crate) fn note_refused_memory() {
    MEMORY_WAS_REFUSED.store(true, SeqCst);
}

/// Whether the allocator has ever said no.
pub(super) fn memory_was_refused() -> bool {
    MEMORY_WAS_REFUSED.load(SeqCst)
}

/// Whether the last call that failed on this thread did so for want of memory.
pub(super) fn last_call_lacked_memory() -> bool {
    std::io::Error::last_os_error().raw_os_error() == Some(libc::ENOMEM)
}
