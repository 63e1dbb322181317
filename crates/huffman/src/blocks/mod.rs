//! The form that [`encode`] writes, which docs/huffman.md specifies.
//!
//! The input is cut into blocks, each with a code of its own. A decoder cannot find a codeword before it
//! has found the one in front, so a block is cut again into streams, which are decoded side by side.
//!
//! The functions that lead to the vector code are `#[inline]`, so that a build which only wants code lengths,
//! as that of .bz2 does, never compiles it.

mod batches;
mod decoder;
mod encoder;
mod framing;
mod joiner;

pub use decoder::{decode, decode_with_limit};
pub use encoder::encode;
