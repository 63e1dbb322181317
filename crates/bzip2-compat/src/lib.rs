#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

pub mod bufread;
mod codecs;
mod compress;
mod compression;
mod decompress;
mod outcome;
pub mod read;
mod room;
mod sink;
mod threads;
pub mod write;

pub use compress::{Action, Compress};
pub use compression::Compression;
pub use decompress::Decompress;
pub use outcome::{Error, Status};
#[cfg(feature = "threads")]
pub use threads::set_threads;
