#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod error;
mod lengths;
mod package_merge;

pub use error::Error;
pub use lengths::{LengthBuilder, code_lengths, limited_code_lengths};
