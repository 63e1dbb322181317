//! Exact counts of the latest bytes, for every prefix of their bits.

/// The longest window.
const CAPACITY: usize = 256;
/// Counts are told apart at this many levels.
pub(super) const LEVELS: usize = 21;

/// Each level starts about a quarter above the one before.
static LEVEL_OF: [u8; CAPACITY + 1] = {
    let mut levels = [0; CAPACITY + 1];
    let mut count = 0;
    let mut level = 0;
    let mut next = 1;
    while count <= CAPACITY {
        if count == next {
            level += 1;
            next += 1 + next / 4;
        }
        levels[count] = level;
        count += 1;
    }
    levels
};

const SPANS: [usize; 3] = [16, 64, 256];

/// Three windows over one sequence, which starts as endless zeros.
pub(super) struct Windows {
    ring: [u8; CAPACITY],
    position: usize,
    /// By node: a prefix behind a leading one. The fourth count pads the others to one word.
    counts: [[u16; 4]; 512],
}

impl Windows {
    pub(super) fn new() -> Self {
        let mut counts = [[0; 4]; 512];
        for depth in 1..=8 {
            counts[1 << depth][..3].copy_from_slice(&SPANS.map(|span| span as u16));
        }
        Self { ring: [0; CAPACITY], position: 0, counts }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, byte: u8) {
        for shift in 0..8 {
            let counts = &mut self.counts[leaf(byte) >> shift];
            *counts = counts.map(|count| count.wrapping_add(1));
        }
        for (window, span) in SPANS.into_iter().enumerate() {
            let leaving = leaf(self.ring[(self.position + CAPACITY - span) % CAPACITY]);
            for shift in 0..8 {
                self.counts[leaving >> shift][window] -= 1;
            }
        }
        self.ring[self.position] = byte;
        self.position = (self.position + 1) % CAPACITY;
    }

    /// In each window, the level of the count of bytes under `node`, leaving out `except`.
    #[inline(always)]
    pub(super) fn levels(&self, node: usize, except: Option<u8>) -> [usize; 3] {
        // No byte is counted under node zero.
        let all = self.counts[node];
        let left_out = self.counts[except.map_or(0, leaf)];
        [0, 1, 2].map(|window| LEVEL_OF[usize::from(all[window] - left_out[window])].into())
    }
}

/// The node of a whole byte.
#[inline(always)]
pub(super) fn leaf(byte: u8) -> usize {
    256 | usize::from(byte)
}
