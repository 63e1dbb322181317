//! Asking the allocator whether memory can be had.

use std::collections::TryReserveError;

/// Less than this is taken for granted, as any program does. A probe takes three system calls, which is
/// as long as coding a kilobyte.
const LEAST_PROBED: usize = 2 << 20;

/// Allocates `bytes` and gives them back untouched, which costs address space and no memory.
///
/// # Errors
/// If they cannot be had.
pub fn probe(bytes: usize) -> Result<(), TryReserveError> {
    if bytes < LEAST_PROBED {
        return Ok(());
    }
    let mut room = Vec::<u8>::new();
    room.try_reserve_exact(bytes)?;
    // The compiler may drop an allocation that nothing uses.
    std::hint::black_box(&mut room);
    // After freeing a large block glibc serves later ones from its heap, and keeps their pages longer.
    room.shrink_to(1);
    Ok(())
}

/// How many of `wanted` shares of `bytes` each can be had together. The first is taken for granted.
#[cfg(feature = "threads")]
pub(crate) fn most_shares(wanted: usize, bytes: usize) -> usize {
    let mut shares = wanted.max(1);
    while shares > 1 && probe(shares.saturating_mul(bytes)).is_err() {
        shares = shares * 3 / 4;
    }
    shares
}
