//! Byte runs, one run at a time. This is the definition that the tuned code is tested against.
//!
//! ```
//! use alfalfa_rle::byte_runs::textbook;
//!
//! let encoded = textbook::encode(b"aaaaaaabbbcccc");
//! assert_eq!(encoded, b"aaaa\x03bbbcccc\x00");
//! assert_eq!(textbook::decode(&encoded)?, b"aaaaaaabbbcccc");
//! # Ok::<(), alfalfa_rle::Error>(())
//! ```

use alloc::vec::Vec;
use core::iter::repeat_n;

use crate::Error;

/// This many equal bytes are followed by a count.
pub(super) const TRIGGER: usize = 4;
/// A longer run is cut into several. So does bzip2, which reads runs of up to 259 but never writes them.
pub(super) const LONGEST_RUN: usize = 255;

/// Copies short runs, and writes each other run as four bytes and a count of the rest.
pub fn encode(bytes: &[u8]) -> Vec<u8> {
    let mut encoded = Vec::new();
    for run in bytes.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(LONGEST_RUN)) {
        if run.len() < TRIGGER {
            encoded.extend_from_slice(run);
        } else {
            encoded.extend_from_slice(&run[..TRIGGER]);
            encoded.push((run.len() - TRIGGER) as u8);
        }
    }
    encoded
}

/// Undoes [`encode`].
///
/// # Errors
/// [`Error::Truncated`] if the input ends where a count is due.
pub fn decode(encoded: &[u8]) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let mut at = 0;
    while let Some(&byte) = encoded.get(at) {
        if encoded[at..].starts_with(&[byte; TRIGGER]) {
            let Some(&count) = encoded.get(at + TRIGGER) else {
                return Err(Error::Truncated { position: at as u64 });
            };
            bytes.extend(repeat_n(byte, TRIGGER + usize::from(count)));
            at += TRIGGER + 1;
        } else {
            bytes.push(byte);
            at += 1;
        }
    }
    Ok(bytes)
}
