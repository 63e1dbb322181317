use alloc::vec;

use alfalfa_bits::{BitReader, BitWriter, Msb};

use super::{ROOT, Trie};
use crate::Error;

const VERSION: u64 = 1;
const VERSION_BITS: u32 = 4;

impl<S> Trie<S> {
    /// Stores the trie, with `write_symbol` for each symbol. A complete trie of n symbols takes 2n + 3
    /// bits besides them.
    ///
    /// The layout is a four-bit version (1), a bit that tells whether any branch is missing, and the
    /// nodes below the root in pre-order. An inner node is `0`. A leaf is `1` and its symbol; if branches
    /// are missing it is `11` and its symbol, and a missing branch is `10`.
    pub fn write(
        &self,
        bits: &mut BitWriter<Msb>,
        mut write_symbol: impl FnMut(&S, &mut BitWriter<Msb>),
    ) {
        let has_gaps =
            self.nodes.iter().any(|node| node.leaf.is_none() && node.children.contains(&None));
        bits.write(VERSION, VERSION_BITS);
        bits.write_bit(has_gaps);
        let children = |node: usize| self.nodes[node].children.into_iter().rev();
        let mut pending = vec::Vec::from_iter(children(ROOT));
        while let Some(node) = pending.pop() {
            match node.map(|node| (node, self.nodes[node].leaf)) {
                None => bits.write(0b10, 2),
                Some((_, Some(leaf))) => {
                    bits.write(0b11, 1 + u32::from(has_gaps));
                    write_symbol(&self.leaves[leaf].0, bits);
                }
                Some((node, None)) => {
                    bits.write_bit(false);
                    pending.extend(children(node));
                }
            }
        }
    }
}

impl<S: Ord> Trie<S> {
    /// Undoes [`write`](Self::write). Memory grows only with the bits that are read.
    pub fn read(
        bits: &mut BitReader<'_, Msb>,
        mut read_symbol: impl FnMut(&mut BitReader<'_, Msb>) -> Result<S, alfalfa_bits::Error>,
    ) -> Result<Self, Error> {
        let start = bits.position();
        let locate = |error| match error {
            alfalfa_bits::Error::Truncated { bit } => Error::Truncated { bit },
            _ => Error::Corrupt { bit: start },
        };
        if bits.read(VERSION_BITS).map_err(locate)? != VERSION {
            return Err(Error::Corrupt { bit: start });
        }
        let has_gaps = bits.read_bit().map_err(locate)?;
        let mut trie = Self::empty();
        let mut pending = vec![(ROOT, true), (ROOT, false)];
        while let Some((parent, bit)) = pending.pop() {
            if !bits.read_bit().map_err(locate)? {
                let node = trie.child(parent, bit);
                pending.extend([(node, true), (node, false)]);
            } else if !has_gaps || bits.read_bit().map_err(locate)? {
                let leaf = (read_symbol(bits).map_err(locate)?, trie.child(parent, bit));
                trie.leaves.push(leaf);
            }
        }
        trie.index_leaves()
    }
}
