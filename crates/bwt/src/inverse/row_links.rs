//! A link for every row.
//!
//! A link holds the row's byte and which occurrence of it that is, so the links are made in one pass,
//! before the totals are known; the byte's first row is added when the link is followed. Bumping one
//! counter again and again waits on its own stores, so the column is cut into [`PARTS`] that take turns,
//! each with counters of its own.

use fearless_simd::Level;

use super::{LANES, Links};

const PARTS: usize = 4;
/// A link is `occurrence * CLASSES + class`, and a class is `part << 8 | byte`.
const CLASSES: usize = PARTS * 256;
/// The longest column in which no part can overflow a `u32` link.
pub(super) const LONGEST_FOR_U32: usize = (1 << 24) - 4 * PARTS;

pub(super) trait Link: Copy + From<u32> + Into<u64> + std::ops::AddAssign {}
impl Link for u32 {}
impl Link for u64 {}

pub(super) struct RowLinks<'a, L> {
    by_row: &'a [L],
    first_rows: [u32; CLASSES],
}

impl<'a, L: Link> RowLinks<'a, L> {
    pub(super) fn new(column: &[u8], by_row: &'a mut [L]) -> Self {
        let mut next: [L; CLASSES] = std::array::from_fn(|class| L::from(class as u32));
        let mut take = |part: usize, byte: u8| {
            let next = &mut next[part << 8 | usize::from(byte)];
            let link = *next;
            *next += L::from(CLASSES as u32);
            link
        };
        let (part_len, mut rest) = (column.len() / PARTS, &mut *by_row);
        let mut parts: [(&[u8], &mut [L]); PARTS] = std::array::from_fn(|part| {
            (
                &column[part * part_len..][..part_len],
                rest.split_off_mut(..part_len).expect("the parts fit"),
            )
        });
        for at in 0..part_len {
            for (part, (bytes, links)) in parts.iter_mut().enumerate() {
                links[at] = take(part, bytes[at]);
            }
        }
        for (link, &byte) in rest.iter_mut().zip(&column[PARTS * part_len..]) {
            *link = take(PARTS - 1, byte);
        }

        let (mut first_rows, mut row) = ([0; CLASSES], 0);
        for byte in 0..256 {
            for class in (byte..CLASSES).step_by(256) {
                first_rows[class] = row;
                row += (next[class].into() / CLASSES as u64) as u32;
            }
        }
        Self { by_row, first_rows }
    }
}

impl<L: Link> Links for RowLinks<'_, L> {
    #[inline(always)]
    fn follow(&self, row: u32) -> (u8, u32) {
        let link: u64 = self.by_row[row as usize].into();
        (link as u8, self.first_rows[link as usize % CLASSES] + (link / CLASSES as u64) as u32)
    }

    #[inline(never)]
    fn step(&self, _: Level, rows: &mut [u32; LANES], bytes: &mut [u8; LANES]) {
        for (row, byte) in rows.iter_mut().zip(bytes) {
            (*byte, *row) = self.follow(*row);
            alfalfa_cpu::prefetch(self.by_row, *row as usize);
        }
    }
}
