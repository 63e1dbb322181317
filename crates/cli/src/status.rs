//! The exit statuses other than success.

/// For usage, files, limits and signals.
pub(crate) const TROUBLE: u8 = 1;
/// For damaged or foreign data.
pub(crate) const BAD_DATA: u8 = 2;
