//! Running out of memory, anywhere, is an error with a message and no litter.

use std::alloc::{GlobalAlloc, Layout, System};
use std::panic;

use super::{signals, stop};

/// The system's allocator, but it stops the command where Rust would abort it.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

fn or_stop(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        stop::for_want_of_memory();
    }
    block
}

// SAFETY: every call goes to `System` unchanged, and stopping does not unwind.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller meets the same conditions.
        or_stop(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller meets the same conditions.
        or_stop(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller meets the same conditions.
        or_stop(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller meets the same conditions.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Covers the memory that does not come from the allocator. No thread may have started yet.
pub(crate) fn prepare_for_scarce_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    share_one_arena_if_limited();
    signals::catch_aborts();
    // The standard library panics when a new thread cannot map its signal stack.
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if stop::memory_was_refused() {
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
