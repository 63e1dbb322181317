//! The forward transform.
//!
//! Rotations do not sort like suffixes in general, but they do in a word that is smaller than all its
//! other rotations. So the block is turned to its least rotation, and if it repeats, only the
//! repeating root is sorted.

mod rotation;
mod suffix_array;

use crate::Error;

/// Transforms block after block with the same memory.
#[derive(Debug, Default)]
pub struct Encoder {
    root: Vec<u8>,
    suffixes: Vec<i32>,
}

impl Encoder {
    /// Replaces the contents of `column` with the transform of `block`, and gives the origin row.
    pub fn encode(&mut self, block: &[u8], column: &mut Vec<u8>) -> Result<usize, Error> {
        crate::check_len(block.len())?;
        column.clear();
        if block.is_empty() {
            return Ok(0);
        }
        let (start, period) = rotation::least(block);
        self.root.clear();
        self.root.extend(block[start..period].iter().chain(&block[..start]));
        suffix_array::sort(&self.root, &mut self.suffixes);

        let repeats = block.len() / period;
        let block_start = (period - start) % period;
        let mut origin = 0;
        for &suffix in &self.suffixes {
            let suffix = suffix as usize;
            if suffix == block_start {
                origin = column.len();
            }
            let before = self.root[suffix.checked_sub(1).unwrap_or(period - 1)];
            column.extend(std::iter::repeat_n(before, repeats));
        }
        Ok(origin)
    }
}
