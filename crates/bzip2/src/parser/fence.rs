//! Keeping a single stream's parser from taking what follows the stream.
//!
//! The parser reads ahead, and only it can tell a true footer from a chance marker. So it is given input
//! as far as the end of the next footer, as if the source had paused there. If it still asks for more,
//! the footer was false.

use super::markers;
use crate::format::{CRC_BITS, MARKER_BITS};

const FOOTER_BITS: u64 = (MARKER_BITS + CRC_BITS) as u64;
/// A footer that has not wholly been taken starts within this many bytes of what has.
const OVERLAP: usize = FOOTER_BITS as usize / 8;
/// How much input is searched at a time. It is still in the cache when the parser copies it.
const SPAN: usize = 128 << 10;

#[derive(Debug, Default)]
pub(super) struct Fence {
    /// The last bytes that were taken.
    behind: [u8; OVERLAP],
    /// How many of the next bytes are known not to lie beyond a footer.
    clear: usize,
    /// Whether those bytes end with a footer that may be the true one.
    is_closed: bool,
}

impl Fence {
    /// The front of `input`, as far as the parser may take it now.
    pub(super) fn allow<'a>(&mut self, input: &'a [u8]) -> &'a [u8] {
        if self.clear == 0 && !self.is_closed {
            let ahead = &input[..input.len().min(SPAN)];
            let mut seam = [0; 2 * OVERLAP];
            let seam_len = OVERLAP + ahead.len().min(OVERLAP);
            seam[..OVERLAP].copy_from_slice(&self.behind);
            seam[OVERLAP..seam_len].copy_from_slice(&ahead[..seam_len - OVERLAP]);

            let across_seam = footer_ends(&seam[..seam_len]).find(|&end| end > OVERLAP);
            let end = across_seam.map(|end| end - OVERLAP).or_else(|| footer_ends(ahead).next());
            self.clear = end.unwrap_or(ahead.len());
            self.is_closed = end.is_some();
        }
        &input[..input.len().min(self.clear)]
    }

    /// Notes that the parser cannot go on without more input. So a footer that it has taken was false.
    pub(super) fn note_hunger(&mut self) {
        if self.clear == 0 {
            self.is_closed = false;
        }
    }

    /// Notes that the parser has taken these bytes of what was allowed.
    pub(super) fn pass(&mut self, taken: &[u8]) {
        self.clear -= taken.len();
        let last = &taken[taken.len().saturating_sub(OVERLAP)..];
        self.behind.rotate_left(last.len());
        self.behind[OVERLAP - last.len()..].copy_from_slice(last);
    }
}

/// Where each footer whose marker lies in `bytes` would end, with its CRC and padding.
fn footer_ends(bytes: &[u8]) -> impl Iterator<Item = usize> {
    let footers = markers::all(bytes).filter(|marker| marker.is_footer);
    footers.map(|marker| (marker.bit + FOOTER_BITS).div_ceil(8) as usize)
}
