//! The inverse transform.
//!
//! The k-th occurrence of a byte in the last column is its k-th in the first. That links each row to
//! the row that starts one byte earlier in the text, so following links from the origin spells the text
//! backwards. The links are stored [by run](run_links) where that makes them fit the cache, and
//! otherwise [by row](row_links). The [`walk`] follows many of them at once.

#[cfg(target_arch = "x86_64")]
mod gather_kernel;
mod row_links;
mod run_links;
mod walk;

use fearless_simd::Level;

use crate::Error;
use row_links::{LONGEST_FOR_U32, RowLinks};
use run_links::{RunLinks, RunStarts};
use walk::Walk;

/// How many walks take a step together.
const LANES: usize = 64;

trait Links {
    /// The last byte of a row, and the row that starts with that same byte of the text.
    fn follow(&self, row: u32) -> (u8, u32);

    /// Follows the link of each of `rows`.
    fn step(&self, level: Level, rows: &mut [u32; LANES], bytes: &mut [u8; LANES]);
}

/// Undoes the transform of block after block with the same memory.
#[derive(Debug, Default)]
pub struct Decoder {
    starts: RunStarts,
    links: Vec<u32>,
    wide_links: Vec<u64>,
    walk: Walk,
}

impl Decoder {
    /// Replaces the contents of `block` with what `column` is the transform of. It costs one copy more
    /// than [`decode_in_place`](Self::decode_in_place).
    pub fn decode(
        &mut self,
        column: &[u8],
        origin: usize,
        block: &mut Vec<u8>,
    ) -> Result<(), Error> {
        column.clone_into(block);
        self.decode_in_place(block, origin)
    }

    /// Turns a last column back into its block.
    ///
    /// Any bytes are accepted. If they are not the transform of anything, the result is the cycle
    /// through `origin`, repeated, as in bzip2.
    pub fn decode_in_place(&mut self, block: &mut [u8], origin: usize) -> Result<(), Error> {
        crate::error::check_len(block.len())?;
        if origin >= block.len().max(1) {
            return Err(Error::OriginOutOfRange { origin, len: block.len() });
        }
        self.spell(block, origin as u32, |row| row);
        Ok(())
    }

    /// Spells the cycle through `origin`, and gives its length. `renumber` is a permutation that is
    /// applied to the row that each link leads to.
    pub(crate) fn spell(
        &mut self,
        block: &mut [u8],
        origin: u32,
        renumber: impl Fn(u32) -> u32,
    ) -> usize {
        let Self { starts, links, wide_links, walk } = self;
        if starts.mark_if_worthwhile(block) {
            walk.spell(
                &RunLinks::new(block, starts, room(links, block.len())),
                renumber,
                origin,
                block,
            )
        } else if block.len() <= LONGEST_FOR_U32 {
            walk.spell(&RowLinks::new(block, room(links, block.len())), renumber, origin, block)
        } else {
            walk.spell(
                &RowLinks::new(block, room(wide_links, block.len())),
                renumber,
                origin,
                block,
            )
        }
    }
}

/// `len` items of any value. New memory comes zeroed from the system, so what is never used costs nothing.
fn room<T: Copy + Default>(storage: &mut Vec<T>, len: usize) -> &mut [T] {
    if storage.len() < len {
        // Freed first, so that the old and the new are never held together.
        *storage = Vec::new();
        *storage = vec![T::default(); len + len / 64];
    }
    &mut storage[..len]
}

#[cfg(test)]
mod tests {
    use alfalfa_testkit::inputs;

    use super::*;

    /// Without fast gathers only columns of few runs are linked by run, so this forces the others.
    #[test]
    fn links_by_run_spell_columns_of_any_number_of_runs() {
        for (kind, block) in inputs::every_kind(70_001) {
            let (column, origin) = crate::encode(&block).unwrap();
            alfalfa_cpu::for_each_level(|| {
                let mut starts = RunStarts::default();
                starts.mark_if_worthwhile(&column);
                let mut storage = vec![0; column.len()];
                let links = RunLinks::new(&column, &starts, &mut storage);
                let mut spelled = column.clone();
                Walk::default().spell(&links, |row| row, origin as u32, &mut spelled);
                assert!(spelled == block, "{kind}");
            });
        }
    }
}
