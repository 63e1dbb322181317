//! A hint to fetch memory, on x86, 64-bit ARM and s390x. WebAssembly has none. There and on other
//! processors this does nothing, which changes only the speed.
#![allow(unsafe_code)]

/// Starts loading `items[index]` into the cache. Any index will do.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    let _address = items.as_ptr().wrapping_add(index);
    #[cfg(all(any(target_arch = "x86", target_arch = "x86_64"), target_feature = "sse"))]
    #[allow(unused_unsafe, reason = "newer compilers know that this is safe")]
    // SAFETY: the build has SSE, and a prefetch of any address neither reads nor faults.
    unsafe {
        #[cfg(target_arch = "x86")]
        use core::arch::x86::{_MM_HINT_T0, _mm_prefetch};
        #[cfg(target_arch = "x86_64")]
        use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_address.cast());
    }
    // Stable Rust has no intrinsic for these two. The address goes as a number, since nothing is read.
    #[cfg(target_arch = "aarch64")]
    // SAFETY: every 64-bit ARM has PRFM, which changes no state and never faults.
    unsafe {
        core::arch::asm!(
            "prfm pldl1keep, [{}]",
            in(reg) _address.addr() as u64,
            options(nomem, nostack, preserves_flags),
        );
    }
    #[cfg(target_arch = "s390x")]
    // SAFETY: every s390x that Rust builds for has PFD, which changes no state and never faults.
    unsafe {
        core::arch::asm!(
            "pfd 1, 0({})",
            in(reg_addr) _address.addr(),
            options(nomem, nostack, preserves_flags),
        );
    }
}
