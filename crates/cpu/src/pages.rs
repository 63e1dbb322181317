//! Large scratch memory on huge pages, where the system gives them on request.
//!
//! A first touch of each 4 KiB page costs a fault. On a Zen 3 virtual machine that came to 1.1 ms a
//! mebibyte, a quarter of the time to decode a small .bz2 file, and to 0.25 ms on huge pages.
#![allow(unsafe_code, reason = "the boundary with the allocator and the system")]

use std::alloc::{self, Layout};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

use bytemuck::Pod;

const HUGE_PAGE: usize = 2 << 20;
/// A last part this large is quicker to fault in as a whole huge page.
const WORTH_A_HUGE_PAGE: usize = 768 << 10;

/// A zeroed slice of plain numbers. It serves Alfalfa's own crates, and is no part of the promised API.
pub struct Pages<T: Pod> {
    start: NonNull<T>,
    len: usize,
    layout: Layout,
    items: PhantomData<T>,
}

// SAFETY: it owns its items as a `Box<[T]>` does.
unsafe impl<T: Pod + Send> Send for Pages<T> {}
// SAFETY: it owns its items as a `Box<[T]>` does.
unsafe impl<T: Pod + Sync> Sync for Pages<T> {}

impl<T: Pod> Pages<T> {
    /// The first `len` items, of any value. If there are fewer, all are replaced by zeros.
    pub fn room(&mut self, len: usize) -> &mut [T] {
        if self.len < len {
            // Freed first, so that the old and the new are never held together.
            *self = Self::default();
            *self = Self::zeroed(len);
        }
        &mut self[..len]
    }

    fn zeroed(len: usize) -> Self {
        let mut layout = Layout::array::<T>(len).expect("no slice is that long");
        let has_huge_pages = cfg!(target_os = "linux") && layout.size() >= WORTH_A_HUGE_PAGE;
        if has_huge_pages {
            let is_worth_rounding = layout.size() % HUGE_PAGE >= WORTH_A_HUGE_PAGE;
            let size =
                layout.size().next_multiple_of(if is_worth_rounding { HUGE_PAGE } else { 1 });
            layout = Layout::from_size_align(size, HUGE_PAGE).expect("no slice is that long");
        }
        assert!(layout.size() > 0, "`room` asks for at least one item");
        // SAFETY: the size is not zero. What `alloc` gives is zeroed below.
        let start = unsafe {
            if has_huge_pages { alloc::alloc(layout) } else { alloc::alloc_zeroed(layout) }
        };
        let Some(start) = NonNull::new(start) else { alloc::handle_alloc_error(layout) };
        if has_huge_pages {
            // The request must come before the first touch.
            ask_for_huge_pages(start, layout.size());
            // SAFETY: these are the bytes that were just allocated.
            unsafe { start.write_bytes(0, layout.size()) };
        }
        Self {
            start: start.cast(),
            len: layout.size() / size_of::<T>(),
            layout,
            items: PhantomData,
        }
    }
}

/// A refusal changes only the speed.
fn ask_for_huge_pages(_start: NonNull<u8>, _size: usize) {
    #[cfg(target_os = "linux")]
    // SAFETY: the advice changes no contents, and the range is ours.
    unsafe {
        libc::madvise(_start.as_ptr().cast(), _size, libc::MADV_HUGEPAGE);
    }
}

impl<T: Pod> Default for Pages<T> {
    fn default() -> Self {
        Self { start: NonNull::dangling(), len: 0, layout: Layout::new::<()>(), items: PhantomData }
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: `len` items are allocated and were zeroed, and any bits are a valid `T`.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as for `deref`, and `self` is borrowed exclusively.
        unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

impl<T: Pod> Drop for Pages<T> {
    fn drop(&mut self) {
        if self.layout.size() > 0 {
            // SAFETY: it was allocated with this layout.
            unsafe { alloc::dealloc(self.start.as_ptr().cast(), self.layout) };
        }
    }
}

impl<T: Pod> std::fmt::Debug for Pages<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Pages").field("len", &self.len).finish()
    }
}

#[test]
fn new_room_is_zeroed_and_old_room_is_kept() {
    let mut pages = Pages::<u32>::default();
    assert!(pages.room(0).is_empty());
    for len in [1, 1000, WORTH_A_HUGE_PAGE / 4, HUGE_PAGE / 4 + 1] {
        assert!(pages.room(len).iter().all(|&item| item == 0));
        assert_eq!(pages.room(len).len(), len);
        pages.fill(7);
        assert_eq!(pages.room(1), [7]);
    }
}
