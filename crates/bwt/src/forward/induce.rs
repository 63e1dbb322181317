//! Derives the order of all rotations from the order of the valleys.
//!
//! The rows that start with one byte are its *bucket*: falling rotations first, then rising ones.
//! Within a bucket, rotations sort like those that start a byte later. So a pass down the rows can
//! put each falling predecessor in its place, and a pass back up each rising one.
//!
//! A row's *entry* is its last byte below that byte's position. The byte says whether and where the
//! predecessor goes, so no decision waits for a read of the text, and the finished entries are the
//! last column. Rows are taken in batches: picked without branches, then dealt to their buckets.

use super::groups::Groups;
use super::induce_kernel::{BATCH, Picked, pick};
use super::valleys::Valleys;
use alfalfa_cpu::prefetch;
use fearless_simd::{Level, dispatch};
use std::ops::{Range, RangeInclusive};

/// The longest text whose positions fit an entry.
pub(super) const MAX_LEN: usize = 1 << 24;

/// Fewer rows than this are taken one by one.
const SMALLEST_BATCH: usize = 8;

/// Puts the valleys' entries, in order, at the start of the arena that `groups` lies in.
pub(super) fn seed(root: &[u8], valleys: &Valleys, groups: Groups) {
    let rows: &mut [u32] = bytemuck::cast_slice_mut(groups.items);
    let ranks = &*groups.ranks;
    dispatch!(groups.level, _ => valleys.for_each(|index, position| {
        rows[ranks[index] as usize >> 1] = entry_at(root, position);
    }));
}

/// Fills `rows`, which start with what [`seed`] wrote.
pub(super) fn fill(level: Level, root: &[u8], valley_counts: &[u32; 256], rows: &mut [u32]) {
    let bounds = bucket_bounds(root);
    // The valleys wait at the ends of their buckets, which the pass down does not write.
    let mut unmoved = valley_counts.iter().sum::<u32>() as usize;
    for (&count, &end) in valley_counts.iter().zip(&bounds[1..]).rev() {
        rows.copy_within(unmoved - count as usize..unmoved, (end - count) as usize);
        unmoved -= count as usize;
    }
    dispatch!(level, _ => both_passes(level, root, &bounds, valley_counts, rows));
}

#[inline(always)]
fn both_passes(
    level: Level,
    root: &[u8],
    bounds: &[u32; 257],
    valley_counts: &[u32; 256],
    rows: &mut [u32],
) {
    let used_bytes = (0..256).filter(|&byte| bounds[byte] < bounds[byte + 1]);
    let mut dealer = Dealer { level, root, rows, free: [0; 256], picked: [0; _] };

    dealer.free.copy_from_slice(&bounds[..256]);
    for byte in used_bytes.clone() {
        // A bucket feeds itself, so it is done only when the reading catches up.
        let mut row = bounds[byte] as usize;
        while row < dealer.free[byte] as usize {
            let end = dealer.free[byte] as usize;
            dealer.deal::<true>(row..end, byte as u8..=255);
            row = end;
        }
        let end = bounds[byte + 1] as usize;
        dealer.deal::<true>(end - valley_counts[byte] as usize..end, byte as u8..=255);
    }

    dealer.free.copy_from_slice(&bounds[1..]);
    for byte in used_bytes.rev() {
        let mut row = bounds[byte + 1] as usize;
        while row > dealer.free[byte] as usize {
            let start = dealer.free[byte] as usize;
            dealer.deal::<false>(start..row, 0..=byte as u8);
            row = start;
        }
        if byte > 0 {
            dealer.deal::<false>(bounds[byte] as usize..row, 0..=byte as u8 - 1);
        }
    }
}

/// Replaces `column` with the rows' last bytes, and gives the row that starts at position 0.
pub(super) fn last_column(level: Level, rows: &[u32], column: &mut Vec<u8>) -> usize {
    column.truncate(rows.len());
    dispatch!(level, _ => narrow(rows, column)) as usize
}

#[inline(always)]
fn narrow(rows: &[u32], column: &mut [u8]) -> u32 {
    let last = rows.len() as u32 - 1;
    let mut origin = 0;
    for (row, (byte, &entry)) in column.iter_mut().zip(rows).enumerate() {
        *byte = entry as u8;
        origin |= if entry >> 8 == last { row as u32 } else { 0 };
    }
    origin
}

/// Where each byte's bucket starts, and then where the last one ends.
fn bucket_bounds(root: &[u8]) -> [u32; 257] {
    // Several tallies, so that equal neighbours do not wait for each other.
    let mut tallies = [[0u32; 256]; 4];
    let (chunks, rest) = root.as_chunks::<8>();
    for chunk in chunks {
        for (lane, &byte) in chunk.iter().enumerate() {
            tallies[lane % 4][usize::from(byte)] += 1;
        }
    }
    for &byte in rest {
        tallies[0][usize::from(byte)] += 1;
    }
    let mut bounds = [0; 257];
    for byte in 0..256 {
        bounds[byte + 1] = bounds[byte] + tallies.iter().map(|tally| tally[byte]).sum::<u32>();
    }
    bounds
}

struct Dealer<'a> {
    level: Level,
    root: &'a [u8],
    rows: &'a mut [u32],
    /// The edge of the filled part of each bucket.
    free: [u32; 256],
    picked: Picked,
}

impl Dealer<'_> {
    /// Goes down or up `sources` and places the predecessors that start with one of `bytes`.
    #[inline(always)]
    fn deal<const DOWN: bool>(&mut self, mut sources: Range<usize>, bytes: RangeInclusive<u8>) {
        let Self { level, root, rows, free, picked } = self;
        while sources.len() >= SMALLEST_BATCH {
            let size = sources.len().min(BATCH);
            let start = if DOWN { sources.start } else { sources.end - size };
            sources = if DOWN { start + size..sources.end } else { sources.start..start };
            for line in (0..size).step_by(16) {
                prefetch(
                    rows,
                    if DOWN { start + line + BATCH } else { (start + line).wrapping_sub(BATCH) },
                );
            }
            let picked = pick(*level, picked, &rows[start..start + size], &bytes).iter();
            if DOWN {
                picked.for_each(|&entry| place::<DOWN>(root, rows, free, entry));
            } else {
                picked.rev().for_each(|&entry| place::<DOWN>(root, rows, free, entry));
            }
        }
        while let Some(row) = if DOWN { sources.next() } else { sources.next_back() } {
            if bytes.contains(&(rows[row] as u8)) {
                place::<DOWN>(root, rows, free, rows[row]);
            }
        }
    }
}

/// The entry of the rotation that starts at `position`.
#[inline(always)]
fn entry_at(root: &[u8], position: usize) -> u32 {
    let (before, byte) = match root.get(position.wrapping_sub(1)) {
        Some(&byte) => (position - 1, byte),
        None => last_byte(root),
    };
    (before as u32) << 8 | u32::from(byte)
}

#[cold]
#[inline(always)]
fn last_byte(root: &[u8]) -> (usize, u8) {
    (root.len() - 1, root[root.len() - 1])
}

/// Places the rotation that starts with the last byte of `entry`.
#[inline(always)]
fn place<const DOWN: bool>(root: &[u8], rows: &mut [u32], free: &mut [u32; 256], entry: u32) {
    let edge = &mut free[usize::from(entry as u8)];
    let row = if DOWN { *edge } else { *edge - 1 } as usize;
    *edge = if DOWN { *edge + 1 } else { *edge - 1 };
    rows[row] = entry_at(root, entry as usize >> 8);
    // There are too many buckets for the processor to see each as a stream.
    prefetch(rows, if DOWN { row + 32 } else { row.wrapping_sub(32) });
}
