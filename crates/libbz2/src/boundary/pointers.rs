//! C's buffers and results, where any pointer may be null.

use std::slice;

use crate::code::Code;

/// Null will do for an empty buffer.
///
/// # Safety
/// Unless `start` is null, `len` bytes there can be read and do not change during `'a`.
pub(super) unsafe fn input<'a>(start: *const u8, len: usize) -> Result<&'a [u8], Code> {
    match len {
        0 => Ok(&[]),
        _ if start.is_null() => Err(Code::ParamError),
        // SAFETY: the caller vouches for the memory.
        _ => Ok(unsafe { slice::from_raw_parts(start, len) }),
    }
}

/// Null will do for an empty buffer. C need not have initialised the bytes, so they must only be written.
///
/// # Safety
/// Unless `start` is null, `len` bytes there can be written, and nothing else uses them during `'a`.
pub(super) unsafe fn output<'a>(start: *mut u8, len: usize) -> Result<&'a mut [u8], Code> {
    match len {
        0 => Ok(&mut []),
        _ if start.is_null() => Err(Code::ParamError),
        // SAFETY: the caller vouches for the memory.
        _ => Ok(unsafe { slice::from_raw_parts_mut(start, len) }),
    }
}

/// Stores a result, unless the caller has declined it with null.
///
/// # Safety
/// `place` is null or can be written.
pub(super) unsafe fn store<T>(place: *mut T, value: T) {
    if !place.is_null() {
        // SAFETY: the caller vouches for it.
        unsafe { place.write(value) };
    }
}
