#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

pub mod byte_runs;
mod error;
pub mod zero_runs;

pub use error::Error;
