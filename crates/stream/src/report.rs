//! What block formats tell about the data that they read.

use alloc::string::String;
use core::ops::Range;

/// How much structure has been read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// How many streams have begun.
    pub streams: u64,
    /// How many blocks have passed their checks.
    pub blocks: u64,
}

/// A stretch of damaged input that recovery passed over.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// Its bytes. The range is empty if the input merely stops too soon.
    pub input: Range<u64>,
    /// Where in the output its data would have been. How much that was cannot be known.
    pub output_offset: u64,
    /// The first fault that was met in it.
    pub cause: String,
}

impl Loss {
    /// For a codec to report what it passed over.
    pub fn new(input: Range<u64>, output_offset: u64, cause: String) -> Self {
        Self { input, output_offset, cause }
    }
}
