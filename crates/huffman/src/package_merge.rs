//! Larmore and Hirschberg's package-merge: the optimal code under a length limit.
//!
//! Each level lists, by weight, the leaves together with the pairs ("packages") of the level below.
//! The 2n - 2 lightest items of the top level are chosen, and with each package the two items in it.
//! A leaf's depth is the number of levels at which it is chosen.

use alloc::vec::Vec;

#[derive(Clone, Debug, Default)]
pub(crate) struct PackageMerge {
    below: Vec<u128>,
    level: Vec<u128>,
    /// One row for each level, deepest first.
    is_leaf: Vec<bool>,
}

impl PackageMerge {
    /// `weights` ascend, and there are from 2 to 2^`limit` of them.
    pub(crate) fn depths(&mut self, weights: &[u128], limit: u8, depths: &mut Vec<usize>) {
        let row_len = 2 * weights.len() - 2;
        self.is_leaf.clear();
        self.is_leaf.resize(row_len * usize::from(limit), false);
        self.below.clear();
        for row in self.is_leaf.chunks_exact_mut(row_len) {
            let mut leaves = weights.iter().copied().peekable();
            let mut packages = self.below.chunks_exact(2).map(|pair| pair[0] + pair[1]).peekable();
            self.level.clear();
            for is_leaf in row {
                let leaf = leaves.next_if(|leaf| packages.peek().is_none_or(|next| leaf <= next));
                *is_leaf = leaf.is_some();
                self.level.extend(leaf.or_else(|| packages.next()));
            }
            core::mem::swap(&mut self.below, &mut self.level);
        }

        depths.clear();
        depths.resize(weights.len(), 0);
        let mut chosen = row_len;
        for row in self.is_leaf.chunks_exact(row_len).rev() {
            let leaves = row[..chosen].iter().filter(|&&is_leaf| is_leaf).count();
            depths[..leaves].iter_mut().for_each(|depth| *depth += 1);
            chosen = 2 * (chosen - leaves);
        }
    }
}
