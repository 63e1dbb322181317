//! The LF mapping: the k-th occurrence of a byte in the last column is its k-th in the first.
//!
//! The last column is full of runs, and bumping one counter again and again waits on its own stores.
//! So the column is cut into [`PARTS`] that take turns, each with counters of its own.

const PARTS: usize = 4;

/// A row's last byte, packed with the row that starts with that same byte of the text.
pub(super) trait Link: Copy + Default {
    fn new(row: u32, byte: u8) -> Self;
    fn next(self) -> Self;
    fn row(self) -> usize;
    fn byte(self) -> u8;
}

macro_rules! impl_link {
    ($($word:ty),*) => {$(
        impl Link for $word {
            #[inline(always)]
            fn new(row: u32, byte: u8) -> Self {
                Self::from(row) << 8 | Self::from(byte)
            }
            #[inline(always)]
            fn next(self) -> Self {
                self.wrapping_add(1 << 8)
            }
            #[inline(always)]
            fn row(self) -> usize {
                (self >> 8) as usize
            }
            #[inline(always)]
            fn byte(self) -> u8 {
                self as u8
            }
        }
    )*};
}
impl_link!(u32, u64);

pub(super) fn build<'a, L: Link>(column: &[u8], storage: &'a mut Vec<L>) -> &'a [L] {
    if storage.len() < column.len() {
        *storage = Vec::new();
        *storage = vec![L::default(); column.len() + column.len() / 64];
    }
    let part_len = column.len() / PARTS;
    let parts: [&[u8]; PARTS] = std::array::from_fn(|part| &column[part * part_len..][..part_len]);
    // The few bytes left over continue the last part.
    let tail = &column[PARTS * part_len..];

    let mut counts = [[0u32; 256]; PARTS];
    for at in 0..part_len {
        for (part, counts) in parts.iter().zip(&mut counts) {
            counts[usize::from(part[at])] += 1;
        }
    }
    tail.iter().for_each(|&byte| counts[PARTS - 1][usize::from(byte)] += 1);

    let mut next = [[L::default(); 256]; PARTS];
    let mut row = 0;
    for byte in 0..=u8::MAX {
        for (next, counts) in next.iter_mut().zip(&counts) {
            next[usize::from(byte)] = L::new(row, byte);
            row += counts[usize::from(byte)];
        }
    }
    let mut take = |part: usize, byte: u8| {
        let link = next[part][usize::from(byte)];
        next[part][usize::from(byte)] = link.next();
        link
    };

    let mut rest = &mut storage[..column.len()];
    let targets: [&mut [L]; PARTS] =
        std::array::from_fn(|_| rest.split_off_mut(..part_len).expect("the parts fit"));
    for at in 0..part_len {
        for part in 0..PARTS {
            targets[part][at] = take(part, parts[part][at]);
        }
    }
    rest.iter_mut().zip(tail).for_each(|(link, &byte)| *link = take(PARTS - 1, byte));
    &storage[..column.len()]
}
