#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod canonical;
mod decoder;
mod encoder;
mod error;

pub use canonical::{MAX_LENGTH, Strictness};
pub use decoder::Decoder;
pub use encoder::Encoder;
pub use error::Error;
