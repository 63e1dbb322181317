//! Everything between a block's marker and its symbols. The README draws it.

mod reader;
mod writer;

pub(super) use reader::{Header, skip_to_selector_count};
pub(super) use writer::{fixed_bits, selector_bits, write};
