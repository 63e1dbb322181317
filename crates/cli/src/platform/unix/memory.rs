//! Running out of memory, anywhere, is an error with a message and no litter.

use std::alloc::{GlobalAlloc, Layout, System};
use std::panic;

use super::{signals, stop};

/// The libraries ask for large blocks to learn how many threads fit, and can take no for an answer.
/// With less than this left, nothing can go on.
const SMALLEST_REFUSABLE: usize = 1 << 20;

/// The system's allocator, watched. Rust aborts when a block that it needs is refused, and the
/// handler of that signal must know why.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

fn watch(size: usize, block: *mut u8) -> *mut u8 {
    if block.is_null() {
        if size < SMALLEST_REFUSABLE {
            stop::for_want_of_memory();
        }
        stop::note_refused_memory();
    }
    block
}

// SAFETY: every call goes to `System` unchanged, and stopping does not unwind.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller meets the same conditions.
        watch(layout.size(), unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller meets the same conditions.
        watch(layout.size(), unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller meets the same conditions.
        watch(size, unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller meets the same conditions.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Turns each abort or panic for want of memory into a stop. No thread may have started yet.
pub(crate) fn prepare_for_scarce_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    share_one_arena_if_limited();
    signals::catch_aborts();
    // The standard library panics when a new thread cannot map its signal stack.
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if stop::last_call_lacked_memory() {
            stop::for_want_of_memory();
        }
        report(panic);
    }));
}

/// glibc reserves 64 MiB of address space for each thread's arena, and `ulimit -v` counts it all.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn share_one_arena_if_limited() {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: the pointer is to a live `rlimit`, and no other thread is allocating.
    unsafe {
        libc::getrlimit(libc::RLIMIT_AS, &mut limit);
        if limit.rlim_cur != libc::RLIM_INFINITY {
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
    }
}
