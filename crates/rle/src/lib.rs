#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

pub mod bit_runs;
pub mod byte_runs;
mod error;
pub mod packbits;
pub mod zero_runs;

pub use alfalfa_bits as bits;
pub use error::Error;

/// Makes room for `len` bytes of output, or fails if the machine has no such room.
fn reserve(output: &mut alloc::vec::Vec<u8>, len: u64, position: u64) -> Result<(), Error> {
    let wanted = usize::try_from(len).unwrap_or(usize::MAX);
    output.try_reserve_exact(wanted).map_err(|_| Error::OutOfMemory { len, position })
}
