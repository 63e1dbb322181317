//! Signals. The handlers do their own work, since no thread may be left to do it for them.

use std::sync::Once;
use std::{mem, ptr};

use libc::{SIG_DFL, SIG_IGN, c_int, sighandler_t};

use super::stop::{self, Hold};
use crate::status::TROUBLE;

/// These ask the command to stop, and it exits as bzip2 does.
const REQUESTS: [c_int; 3] = [libc::SIGHUP, libc::SIGINT, libc::SIGTERM];
/// These kill it, once the unfinished output is gone.
const FATAL: [c_int; 5] =
    [libc::SIGALRM, libc::SIGQUIT, libc::SIGUSR1, libc::SIGUSR2, libc::SIGXCPU];

/// From here on, signals remove the unfinished output.
pub(crate) fn catch_signals() {
    static CAUGHT: Once = Once::new();
    CAUGHT.call_once(|| {
        REQUESTS.into_iter().for_each(|signal| catch(signal, on_request));
        FATAL.into_iter().for_each(|signal| catch(signal, on_fatal));
        // This turns a passed file size limit into an ordinary write error.
        set_action(libc::SIGXFSZ, SIG_IGN);
    });
}

/// Rust and glibc both abort when memory that they need is refused.
pub(super) fn catch_aborts() {
    catch(libc::SIGABRT, on_abort);
}

/// Ends as other filters do, which shells and tar know not to complain about.
pub(crate) fn exit_on_closed_pipe() -> ! {
    die_by(libc::SIGPIPE)
}

extern "C" fn on_request(signal: c_int) {
    if let Some(hold) = Hold::take_or_postpone(signal) {
        hold.exit("alfalfa: stopped by a signal\n");
    }
}

extern "C" fn on_fatal(signal: c_int) {
    if let Some(hold) = Hold::take_or_postpone(signal) {
        hold.remove_unfinished();
        die_by(signal);
    }
}

extern "C" fn on_abort(signal: c_int) {
    if stop::memory_was_refused() || stop::last_call_lacked_memory() {
        stop::for_want_of_memory();
    }
    on_fatal(signal);
}

/// If the caller has blocked the signal, this exits instead.
fn die_by(signal: c_int) -> ! {
    set_action(signal, SIG_DFL);
    // SAFETY: neither call has conditions, and a handler may make both.
    unsafe {
        libc::raise(signal);
        libc::_exit(TROUBLE.into())
    }
}

/// A signal that the caller ignores, as nohup does SIGHUP, stays ignored.
fn catch(signal: c_int, handler: extern "C" fn(c_int)) {
    if !is_ignored(signal) {
        set_action(signal, handler as sighandler_t);
    }
}

pub(super) fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut current: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut current);
        current.sa_sigaction == SIG_IGN
    }
}

/// It can fail only for a signal that does not exist or cannot be caught.
fn set_action(signal: c_int, handler: sighandler_t) {
    // SAFETY: zeros are a valid `sigaction`, and this file's handlers do only what a handler may.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = handler;
        // SA_NODEFER lets a handler die by its own signal.
        action.sa_flags = libc::SA_RESTART | libc::SA_NODEFER;
        libc::sigemptyset(&mut action.sa_mask);
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}
