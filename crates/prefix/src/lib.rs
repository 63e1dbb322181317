#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod canonical;
mod checks;
mod codeword;
mod decoder;
mod encoder;
mod error;
mod trie;

pub use alfalfa_bits as bits;
pub use canonical::{MAX_LENGTH, Strictness};
pub use checks::{check_prefix_free, kraft_sum};
pub use codeword::Codeword;
pub use decoder::Decoder;
pub use encoder::Encoder;
pub use error::Error;
pub use trie::Trie;
