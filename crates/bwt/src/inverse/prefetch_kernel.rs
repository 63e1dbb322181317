//! A hint to fetch memory. Its portable twin does nothing, which changes only the speed.
#![allow(unsafe_code)]

use fearless_simd::Level;

/// Starts loading `items[index]` into the cache. Any index is allowed.
#[inline(always)]
pub(super) fn prefetch<T>(level: Level, items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    if level.as_sse4_2().is_some() {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: a prefetch never faults or changes memory, whatever the address, and x86-64 has SSE.
        #[allow(unused_unsafe, reason = "newer compilers know that this is safe")]
        unsafe {
            _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().wrapping_add(index).cast());
        }
    }
    let _ = (level, items, index);
}
