//! The inverse transform.
//!
//! Each row links to the row that starts one byte earlier in the text, so following links from the
//! origin spells the text backwards. One such walk waits for a cache miss at every byte. Instead,
//! evenly spaced rows are taken as starts, [`LANES`] walks advance side by side until each meets
//! another start, and the pieces are joined afterwards.

mod links;

use fearless_simd::dispatch;

use crate::Error;
use links::{Follow, LONGEST_FOR_U32, Links};

/// Enough independent loads to keep the memory system busy.
const LANES: usize = 32;
/// The distance between start rows, and so the mean length of a piece.
const SPACING: usize = 512;
/// Steps allowed beyond an even share. What is still unfinished then is walked during the join.
const SPARE_STEPS: usize = 8 * SPACING;
/// Below this there is not a start for every lane, and the links are in the cache anyway.
const SHORTEST_FOR_LANES: usize = LANES * SPACING;

/// Undoes the transform of block after block with the same memory, about five bytes a byte.
#[derive(Debug, Default)]
pub struct Decoder {
    links: Vec<u32>,
    /// For blocks of 16 MiB or more, whose rows do not fit beside a byte in 32 bits.
    wide_links: Vec<u64>,
    walk: Walk,
}

impl Decoder {
    /// Turns a last column back into its block.
    ///
    /// Any bytes are accepted. If they are not the transform of anything, the result is the cycle
    /// through `origin`, repeated, as in bzip2.
    pub fn decode_in_place(&mut self, block: &mut [u8], origin: usize) -> Result<(), Error> {
        crate::check_len(block.len())?;
        if origin >= block.len().max(1) {
            return Err(Error::OriginOutOfRange { origin, len: block.len() });
        }
        self.spell(block, origin, |row| row);
        Ok(())
    }

    /// Spells the cycle through `origin`, and gives its length. `renumber` is a permutation that is
    /// applied to the row that each link leads to.
    pub(crate) fn spell(
        &mut self,
        block: &mut [u8],
        origin: usize,
        renumber: impl Fn(usize) -> usize,
    ) -> usize {
        if block.len() <= LONGEST_FOR_U32 {
            self.walk.spell(&Links::new(block, &mut self.links, renumber), origin, block)
        } else {
            self.walk.spell(&Links::new(block, &mut self.wide_links, renumber), origin, block)
        }
    }
}

/// What a lane spelled from one start row.
#[derive(Clone, Copy, Debug, Default)]
struct Piece {
    /// Its place in `Walk::tracks`.
    from: u32,
    to: u32,
    /// The row at which it stopped: a start, unless the lanes ran out of steps.
    next_row: u32,
}

#[derive(Debug, Default)]
struct Walk {
    /// One track for each lane, written from its end to its start, so pieces read forwards.
    tracks: Vec<u8>,
    /// By start row over `SPACING`.
    pieces: Vec<Piece>,
}

impl Walk {
    fn spell(&mut self, links: &impl Follow, origin: usize, block: &mut [u8]) -> usize {
        self.pieces.clear();
        if block.len() >= SHORTEST_FOR_LANES {
            dispatch!(alfalfa_cpu::level(), _ => self.run_lanes(links, origin % SPACING));
        }
        let cycle_start = self.join(links, origin, block);
        block.copy_within(cycle_start.., 0);
        let mut filled = block.len() - cycle_start;
        while filled < block.len() {
            let more = filled.min(block.len() - filled);
            block.copy_within(..more, filled);
            filled += more;
        }
        block.len() - cycle_start
    }

    /// The start rows are those that leave the remainder `phase`.
    #[inline(always)]
    fn run_lanes(&mut self, links: &impl Follow, phase: usize) {
        let len = links.len();
        let starts = (len - phase).div_ceil(SPACING);
        // An odd number of cache lines, so that the tracks do not compete for cache sets.
        let track_len = (len / LANES + SPARE_STEPS).next_multiple_of(128) + 64;
        if self.tracks.len() < track_len * LANES {
            self.tracks.resize(track_len * LANES, 0);
        }
        // Lanes with nothing left to do walk on, and report into one spare piece.
        self.pieces.resize(starts + 1, Piece::default());
        let (tracks, pieces) = (&mut self.tracks[..track_len * LANES], &mut self.pieces[..]);

        let mut rows: [usize; LANES] = std::array::from_fn(|lane| lane * SPACING + phase);
        let mut current: [usize; LANES] = std::array::from_fn(|lane| lane);
        for (lane, piece) in pieces[..LANES].iter_mut().enumerate() {
            piece.to = ((lane + 1) * track_len) as u32;
        }
        let (mut started, mut finished, mut step) = (LANES, 0, track_len);
        while finished < starts && step > 0 {
            step -= 1;
            let mut at = step;
            for lane in 0..LANES {
                let (byte, mut row) = links.follow(rows[lane]);
                tracks[at] = byte;
                if row % SPACING == phase {
                    let piece = &mut pieces[current[lane]];
                    (piece.from, piece.next_row) = (at as u32, row as u32);
                    finished += usize::from(current[lane] < starts);
                    current[lane] = started;
                    pieces[started].to = at as u32;
                    row = if started < starts { started * SPACING + phase } else { phase };
                    started += usize::from(started < starts);
                }
                links.prefetch(row);
                (rows[lane], at) = (row, at + track_len);
            }
        }
        for lane in 0..LANES {
            let piece = &mut pieces[current[lane]];
            (piece.from, piece.next_row) = ((lane * track_len + step) as u32, rows[lane] as u32);
        }
        // A piece that was never begun, or that is empty, is walked during the join.
        self.pieces.truncate(started);
    }

    /// Fills `block` from its end with the cycle through `origin`, and gives where that starts.
    fn join(&self, links: &impl Follow, origin: usize, block: &mut [u8]) -> usize {
        let (mut row, mut at) = (origin, block.len());
        while at > 0 {
            match self.pieces.get(row / SPACING) {
                Some(piece) if row % SPACING == origin % SPACING && piece.from < piece.to => {
                    let bytes = &self.tracks[piece.from as usize..piece.to as usize];
                    block[at - bytes.len()..at].copy_from_slice(bytes);
                    (row, at) = (piece.next_row as usize, at - bytes.len());
                }
                _ => {
                    at -= 1;
                    (block[at], row) = links.follow(row);
                }
            }
            if row == origin {
                break;
            }
        }
        at
    }
}
