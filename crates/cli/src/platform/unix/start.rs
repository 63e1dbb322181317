//! What must be seen before Rust's runtime starts.
//!
//! The runtime ignores SIGPIPE, and puts a working /dev/null in the place of a closed standard
//! stream. By `main`, neither can be told from what the caller asked for.

use std::sync::atomic::{AtomicBool, Ordering};

use libc::{O_RDONLY, O_WRONLY, STDERR_FILENO, STDIN_FILENO, STDOUT_FILENO};

use super::signals;

static SIGPIPE_WAS_IGNORED: AtomicBool = AtomicBool::new(false);

// SAFETY: the loader calls each pointer in this section as a C function, and this one needs
// nothing from the runtime.
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
#[used]
static BEFORE_MAIN: extern "C" fn() = before_main;

extern "C" fn before_main() {
    SIGPIPE_WAS_IGNORED.store(signals::is_ignored(libc::SIGPIPE), Ordering::Relaxed);
    plug_closed_streams();
}

/// A closed stream is opened the wrong way, so that using it fails and no file gets its number.
fn plug_closed_streams() {
    let wrong_ways =
        [(STDIN_FILENO, O_WRONLY), (STDOUT_FILENO, O_RDONLY), (STDERR_FILENO, O_RDONLY)];
    for (descriptor, wrong_way) in wrong_ways {
        // SAFETY: the path is a C string. `open` takes the lowest free number, which is this one.
        unsafe {
            if libc::fcntl(descriptor, libc::F_GETFD) < 0 {
                libc::open(c"/dev/null".as_ptr(), wrong_way);
            }
        }
    }
}

/// A caller that ignores SIGPIPE asks for a write error instead.
pub(crate) fn closed_pipe_is_fatal() -> bool {
    !SIGPIPE_WAS_IGNORED.load(Ordering::Relaxed)
}
