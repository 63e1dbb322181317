//! The forward transform.
//!
//! A block that repeats is sorted through its root, so no two rotations are ever equal. Then:
//!
//! 1. [`valleys`] picks a sample of the rotations, about three in ten;
//! 2. [`prefixes`] sorts the sample by its first few bytes;
//! 3. [`ties`] settles the rest of its order, through the suffix-array crate if that gets costly;
//! 4. [`induce`] derives the order of all rotations from the sample's, and the last column with it.
//!
//! Every step treats the block as a circle. A block that these steps have no room for goes to the
//! suffix-array crate whole. They share one arena, and the column holds the text until the end.

mod groups;
#[cfg(target_arch = "x86_64")]
mod groups_kernel;
mod induce;
mod induce_kernel;
mod prefixes;
#[cfg(target_arch = "x86_64")]
mod quicksort;
mod rotation;
mod sort_kernel;
pub(crate) mod suffix_array;
#[cfg(test)]
mod tests;
mod ties;
mod valleys;

use crate::Error;
use bytemuck::cast_slice_mut;
use groups::Groups;
use valleys::Valleys;

/// How many bytes from the text's start are repeated after its end, so that wide reads need not wrap.
const OVERHANG: usize = 72;

/// Up to this length the arena takes what any sample needs. Beyond it, five bytes a byte at most.
const ROOMY_LEN: usize = 2 << 20;

/// Transforms block after block with the same memory.
#[derive(Debug, Default)]
pub struct Encoder {
    valleys: Valleys,
    buckets: Vec<u32>,
    arena: Vec<u64>,
}

impl Encoder {
    /// Replaces the contents of `column` with the transform of `block`, and gives the origin row.
    pub fn encode(&mut self, block: &[u8], column: &mut Vec<u8>) -> Result<usize, Error> {
        crate::check_len(block.len())?;
        let root = &block[..rotation::root_len(block)];
        column.clear();
        column.reserve_exact(block.len() + OVERHANG);
        if root.len() <= 1 {
            column.extend_from_slice(block);
            return Ok(0);
        }
        self.grow_arena(root.len());
        let origin =
            self.by_sample(root, column).unwrap_or_else(|| self.by_suffix_array(root, column));

        let repeats = block.len() / root.len();
        if repeats > 1 {
            column.resize(block.len(), 0);
            for row in (0..root.len()).rev() {
                let byte = column[row];
                column[row * repeats..][..repeats].fill(byte);
            }
        }
        Ok(origin * repeats)
    }

    /// The size depends on the length alone, so that a second block as long allocates nothing.
    fn grow_arena(&mut self, len: usize) {
        let bytes_a_byte = if len > induce::MAX_LEN { 4 } else { 5 };
        let words = (len.min(ROOMY_LEN) * 6 / 8).max(len / 8 * bytes_a_byte) + 8;
        if self.arena.len() < words {
            // Freed first, so that the old and the new are never held together.
            self.arena = Vec::new();
            self.arena = vec![0; words];
        }
    }

    /// Transforms a root by the four steps, or gives up and leaves `column` in any state.
    fn by_sample(&mut self, root: &[u8], column: &mut Vec<u8>) -> Option<usize> {
        if root.len() > induce::MAX_LEN {
            return None;
        }
        let level = alfalfa_cpu::level();
        column.extend_from_slice(root);
        column.extend(root.iter().cycle().take(OVERHANG));
        self.valleys.find(level, column);

        let mut groups = Groups::new(level, &mut self.arena, self.valleys.count())?;
        let valley_counts = prefixes::sort(column, &self.valleys, &mut self.buckets, &mut groups);
        ties::settle(&mut groups)?;
        induce::seed(&column[..root.len()], &self.valleys, groups);

        let rows = &mut cast_slice_mut(&mut self.arena)[..root.len()];
        induce::fill(level, &column[..root.len()], &valley_counts, rows);
        Some(induce::last_column(level, rows, column))
    }

    /// Rotations do not sort like suffixes in general, but they do in a word that is smaller than all
    /// its other rotations. So the root is turned to its least rotation first.
    fn by_suffix_array(&mut self, root: &[u8], column: &mut Vec<u8>) -> usize {
        let len = root.len();
        let start = rotation::least(root);
        column.clear();
        column.extend_from_slice(&root[start..]);
        column.extend_from_slice(&root[..start]);
        let suffixes = &mut cast_slice_mut(&mut self.arena)[..len];
        suffix_array::sort_into(column, suffixes);

        let mut origin = 0;
        for (row, (byte, &suffix)) in column.iter_mut().zip(&*suffixes).enumerate() {
            let position = wrap(suffix as usize + start, len);
            if position == 0 {
                origin = row;
            }
            *byte = root[position.checked_sub(1).unwrap_or(len - 1)];
        }
        origin
    }
}

/// `position % len`, for a position less than two laps round.
#[inline(always)]
fn wrap(position: usize, len: usize) -> usize {
    position.min(position.wrapping_sub(len))
}
