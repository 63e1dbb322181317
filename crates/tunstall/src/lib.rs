#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod book;
mod error;
mod format;
mod tree;
mod weight;

pub use book::{CodeBook, Word};
pub use error::Error;
pub use format::{decode, decode_with_limit, encode};
pub use tree::MAX_WIDTH;
