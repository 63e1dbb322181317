//! The LF mapping: the k-th occurrence of a byte in the last column is its k-th in the first.
//!
//! A link holds the byte and that k, so the links are made in one pass, before the totals are known;
//! the first row of the byte is added when the link is followed. The column is full of runs, and
//! bumping one counter again and again waits on its own stores. So it is cut into [`PARTS`] that take
//! turns, each with counters of its own, or, if the runs are long, is linked a run at a time.

use fearless_simd::{Simd, dispatch, prelude::*, u8x64};

const PARTS: usize = 4;
/// The low bits of a link are its *class*: `part << 8 | byte`.
const CLASSES: usize = PARTS * 256;
/// How many links one oversized store writes.
const BURST: usize = 16;
/// The longest column in which no part can overflow the counters of a `u32` link.
pub(super) const LONGEST_FOR_U32: usize = (1 << 24) - PARTS * 64;

/// `occurrence * CLASSES + class`.
pub(super) trait Link: Copy + From<u32> + Into<u64> {
    fn advance(self, occurrences: usize) -> Self;
}

impl Link for u32 {
    #[inline(always)]
    fn advance(self, occurrences: usize) -> Self {
        self.wrapping_add((occurrences * CLASSES) as u32)
    }
}

impl Link for u64 {
    #[inline(always)]
    fn advance(self, occurrences: usize) -> Self {
        self + (occurrences * CLASSES) as u64
    }
}

/// What a walk needs of the links.
pub(super) trait Follow {
    fn len(&self) -> usize;
    /// The last byte of a row, and the row that starts with that same byte of the text.
    fn follow(&self, row: usize) -> (u8, usize);
    fn prefetch(&self, row: usize);
}

pub(super) struct Links<'a, L, R> {
    by_row: &'a [L],
    first_rows: [u32; CLASSES],
    renumber: R,
}

impl<'a, L: Link, R> Links<'a, L, R> {
    pub(super) fn new(column: &[u8], storage: &'a mut Vec<L>, renumber: R) -> Self {
        if storage.len() < column.len() + BURST {
            *storage = Vec::new();
            *storage = vec![L::from(0); column.len() + column.len() / 64 + BURST];
        }
        let mut next: [L; CLASSES] = std::array::from_fn(|class| L::from(class as u32));
        let (by_part, _) = next.as_chunks_mut();
        if has_long_runs(column) {
            dispatch!(alfalfa_cpu::level(), simd => link_runs(simd, column, by_part, storage));
        } else {
            link_bytes(column, by_part, storage);
        }

        let (mut first_rows, mut row) = ([0; CLASSES], 0);
        for byte in 0..256 {
            for class in (byte..CLASSES).step_by(256) {
                first_rows[class] = row;
                row += (next[class].into() / CLASSES as u64) as u32;
            }
        }
        Self { by_row: &storage[..column.len()], first_rows, renumber }
    }
}

impl<L: Link, R: Fn(usize) -> usize> Follow for Links<'_, L, R> {
    fn len(&self) -> usize {
        self.by_row.len()
    }

    #[inline(always)]
    fn follow(&self, row: usize) -> (u8, usize) {
        let link: u64 = self.by_row[row].into();
        let first_row = self.first_rows[link as usize % CLASSES];
        (link as u8, (self.renumber)((first_row + (link / CLASSES as u64) as u32) as usize))
    }

    #[inline(always)]
    fn prefetch(&self, row: usize) {
        alfalfa_cpu::prefetch(self.by_row, row);
    }
}

/// Whether, in a sample, runs average over four bytes.
fn has_long_runs(column: &[u8]) -> bool {
    let sample = column.chunks_exact(2).step_by(251);
    let pairs = sample.len();
    sample.filter(|pair| pair[0] != pair[1]).count() * 4 < pairs
}

fn link_bytes<L: Link>(column: &[u8], next: &mut [[L; 256]], links: &mut [L]) {
    let part_len = column.len() / PARTS;
    let next = &mut next[..PARTS];
    let mut take = |part: usize, byte: u8| {
        let link = next[part][usize::from(byte)];
        next[part][usize::from(byte)] = link.advance(1);
        link
    };
    let mut rest = links;
    let mut parts: [(&[u8], &mut [L]); PARTS] = std::array::from_fn(|part| {
        let links = rest.split_off_mut(..part_len).expect("the parts fit");
        (&column[part * part_len..][..part_len], links)
    });
    for at in 0..part_len {
        for (part, (bytes, links)) in parts.iter_mut().enumerate() {
            links[at] = take(part, bytes[at]);
        }
    }
    for (link, &byte) in rest.iter_mut().zip(&column[PARTS * part_len..]) {
        *link = take(PARTS - 1, byte);
    }
}

#[inline(always)]
fn link_runs<S: Simd, L: Link>(simd: S, column: &[u8], next: &mut [[L; 256]], links: &mut [L]) {
    let part_len = column.len().div_ceil(PARTS * 64) * 64;
    let mut start = 0;
    while let Some(window) = column[start..].first_chunk::<65>() {
        let (next, links) = (&mut next[start / part_len], &mut links[start..start + 64 + BURST]);
        let differs =
            u8x64::from_slice(simd, &window[..64]).simd_ne(u8x64::from_slice(simd, &window[1..]));
        // Runs are also cut every BURST bytes.
        let mut run_ends = differs.to_bitmask() | 0x8000_8000_8000_8000;
        let mut at = 0;
        while run_ends != 0 {
            let end = run_ends.trailing_zeros() as usize + 1;
            let link = &mut next[usize::from(window[at % 64])];
            let burst: [L; BURST] = std::array::from_fn(|offset| link.advance(offset));
            links[at % 64..][..BURST].copy_from_slice(&burst);
            *link = link.advance(end - at);
            (at, run_ends) = (end, run_ends & (run_ends - 1));
        }
        start += 64;
    }
    for at in start..column.len() {
        let link = &mut next[at / part_len][usize::from(column[at])];
        (links[at], *link) = (*link, link.advance(1));
    }
}
