#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod adaptive;
mod coder;
mod error;
mod fixed;
mod format;

pub use adaptive::{AdaptiveModel, BitModel};
pub use coder::{Decoder, Encoder, MAX_PRECISION};
pub use error::Error;
pub use fixed::StaticModel;
pub use format::{decode, decode_with_limit, encode};
