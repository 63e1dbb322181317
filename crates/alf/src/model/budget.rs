//! Giving up on a column that will not shrink.

/// Noise repeats one byte in 256. With fewer than one in this many, a column looks like noise.
const NOISE_REPEATS: usize = 160;

/// Tells an encoder when to give up.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    /// Where the code starts in the output.
    pub(super) start: usize,
    column_len: usize,
    looks_like_noise: bool,
}

impl Budget {
    pub(super) fn new(column: &[u8], start: usize) -> Self {
        let enough = column.len() / NOISE_REPEATS;
        let mut repeats = 0;
        // A chunk has at most 255 pairs, so their count fits a byte.
        let looks_like_noise = column.chunks(256).all(|chunk| {
            let pairs = chunk.iter().zip(&chunk[1..]);
            repeats += usize::from(pairs.map(|(left, right)| u8::from(left == right)).sum::<u8>());
            repeats < enough
        });
        Self { start, column_len: column.len(), looks_like_noise }
    }

    /// A bad start alone proves nothing, since the column is sorted by context. Nor does a lack of
    /// repeats, which tables of numbers share with noise. It takes both to stop early.
    pub(super) fn is_spent(self, bytes_coded: usize, output_len: usize) -> bool {
        let allowed = if self.looks_like_noise { bytes_coded } else { self.column_len };
        output_len - self.start >= allowed
    }
}
