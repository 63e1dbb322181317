//! What differs between Unix, Windows and other systems.

#[cfg(any(unix, windows))]
mod allocator;
#[cfg(not(any(unix, windows)))]
mod other;
#[cfg(any(windows, test))]
mod pattern;
#[cfg(not(windows))]
mod plain;
#[cfg(any(windows, test))]
mod quoting;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(not(any(unix, windows)))]
pub(crate) use other::*;
#[cfg(not(windows))]
pub(crate) use plain::*;
#[cfg(unix)]
pub(crate) use unix::*;
#[cfg(windows)]
pub(crate) use windows::*;
