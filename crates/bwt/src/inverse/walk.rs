//! Following the links.
//!
//! One walk waits for a read at every byte. Instead, evenly spaced rows are taken as starts, [`TRACKS`]
//! walks advance side by side until each meets another start, and the pieces are joined afterwards.
//! Lanes are looked at only every [`STEPS_A_LOOK`] steps, since a mispredicted branch would throw away
//! all the reads in flight. A lane that has met its start meanwhile just walks on.
//! Whatever the lanes leave undone is walked plainly during the join, so the time is always linear.

use fearless_simd::{Simd, dispatch, prelude::*, u8x64, u32x16};

use super::{LANES, Links, room};

/// While one team of lanes waits for its reads, the other makes its own.
const TEAMS: usize = 2;
const TRACKS: usize = TEAMS * LANES;
const STEPS_A_LOOK: usize = 16;
/// The distance between start rows, and so the mean length of a piece.
const SPACING: u32 = 256;
/// Steps allowed beyond an even share, for the lanes whose last pieces are long.
const SPARE_STEPS: usize = 8 * SPACING as usize;
/// Below this there is not a start for every lane, and the links are in the cache anyway.
const SHORTEST_FOR_LANES: usize = TRACKS * SPACING as usize;

/// The bytes of `LANES` steps.
type Tile = [[u8; LANES]; LANES];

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
pub(super) struct Walk {
    /// One track for each lane, written from its end to its start, so that pieces read forwards.
    tracks: Vec<u8>,
    /// By start row over `SPACING`.
    pieces: Vec<Piece>,
}

impl Walk {
    /// Fills `block` with the cycle through `origin`, repeated if it is shorter, and gives its length.
    pub(super) fn spell(
        &mut self,
        links: &impl Links,
        renumber: impl Fn(u32) -> u32,
        origin: u32,
        block: &mut [u8],
    ) -> usize {
        self.pieces.clear();
        if block.len() >= SHORTEST_FOR_LANES {
            dispatch!(alfalfa_cpu::level(), simd => self.run_lanes(simd, links, &renumber, block.len(), origin % SPACING));
        }
        let cycle_len = block.len() - self.join(links, renumber, origin, block);
        if cycle_len < block.len() {
            block.copy_within(block.len() - cycle_len.., 0);
        }
        let mut filled = cycle_len;
        while filled < block.len() {
            let more = filled.min(block.len() - filled);
            block.copy_within(..more, filled);
            filled += more;
        }
        cycle_len
    }

    /// The start rows are those that leave the remainder `phase`.
    #[inline(always)]
    fn run_lanes<S: Simd>(
        &mut self,
        simd: S,
        links: &impl Links,
        renumber: impl Fn(u32) -> u32,
        len: usize,
        phase: u32,
    ) {
        let starts = (len as u32 - phase).div_ceil(SPACING) as usize;
        // An odd number of cache lines, so that the tracks do not compete for cache sets.
        let track_len = (len / TRACKS + SPARE_STEPS).next_multiple_of(2 * LANES) + LANES;
        let tracks = room(&mut self.tracks, track_len * TRACKS);
        // Lanes with nothing left to do walk on, and report into one spare piece.
        self.pieces.resize(starts + 1, Piece::default());
        let pieces = &mut self.pieces[..];

        let start_row =
            |piece: usize| if piece < starts { piece as u32 } else { 0 } * SPACING + phase;
        let mut rows: [u32; TRACKS] = std::array::from_fn(start_row);
        let mut current: [usize; TRACKS] = std::array::from_fn(|lane| lane);
        for (lane, piece) in pieces[..TRACKS].iter_mut().enumerate() {
            piece.to = ((lane + 1) * track_len) as u32;
        }
        let (mut started, mut finished, mut step) = (TRACKS, 0, track_len);
        let mut tiles: [Tile; TEAMS] = [[[0; LANES]; LANES]; TEAMS];
        while finished < starts && step > 0 {
            for look in (0..LANES).step_by(STEPS_A_LOOK).rev() {
                step -= STEPS_A_LOOK;
                // For each lane, the first start that it met, with the step in place of the phase.
                let mut met = [NONE; TRACKS];
                for offset in (0..STEPS_A_LOOK).rev() {
                    let teams = rows.as_chunks_mut().0.iter_mut().zip(met.as_chunks_mut().0);
                    for ((rows, met), tile) in teams.zip(&mut tiles) {
                        links.step(simd.level(), rows, &mut tile[look + offset]);
                        rows.iter_mut().for_each(|row| *row = renumber(*row));
                        note_starts(simd, rows, phase, offset as u32, met);
                    }
                }
                let mut arrived = have_met(simd, &met);
                while arrived != 0 {
                    let lane = arrived.trailing_zeros() as usize;
                    let (piece, at) =
                        (&mut pieces[current[lane]], (lane * track_len + step) as u32);
                    let offset = met[lane] % SPACING;
                    (piece.from, piece.next_row) = (at + offset, met[lane] - offset + phase);
                    finished += usize::from(current[lane] < starts);
                    (current[lane], rows[lane], pieces[started].to) =
                        (started, start_row(started), at);
                    started += usize::from(started < starts);
                    arrived &= arrived - 1;
                }
            }
            for tile in &mut tiles {
                transpose(simd, tile);
            }
            for (track, bytes) in tracks.chunks_exact_mut(track_len).zip(tiles.as_flattened()) {
                track[step..step + LANES].copy_from_slice(bytes);
                alfalfa_cpu::prefetch(track, step.wrapping_sub(LANES));
            }
        }
        for lane in 0..TRACKS {
            let piece = &mut pieces[current[lane]];
            (piece.from, piece.next_row) = ((lane * track_len + step) as u32, rows[lane]);
        }
        self.pieces.truncate(started);
    }

    /// Fills `block` from its end with the cycle through `origin`, and gives where that starts.
    fn join(
        &self,
        links: &impl Links,
        renumber: impl Fn(u32) -> u32,
        origin: u32,
        block: &mut [u8],
    ) -> usize {
        let (mut row, mut at) = (origin, block.len());
        while at > 0 {
            match self.pieces.get((row / SPACING) as usize) {
                Some(piece) if row % SPACING == origin % SPACING && piece.from < piece.to => {
                    let bytes = &self.tracks[piece.from as usize..piece.to as usize];
                    block[at - bytes.len()..at].copy_from_slice(bytes);
                    (row, at) = (piece.next_row, at - bytes.len());
                }
                _ => {
                    at -= 1;
                    (block[at], row) = links.follow(row);
                    row = renumber(row);
                }
            }
            if row == origin {
                break;
            }
        }
        at
    }
}

const NONE: u32 = u32::MAX;

#[inline(always)]
fn note_starts<S: Simd>(
    simd: S,
    rows: &[u32; LANES],
    phase: u32,
    offset: u32,
    met: &mut [u32; LANES],
) {
    for (rows, met) in rows.as_chunks().0.iter().zip(met.as_chunks_mut().0) {
        let (from_start, before) =
            (u32x16::load_array_ref(simd, rows) ^ phase, u32x16::load_array_ref(simd, met));
        let is_first = (from_start & (SPACING - 1)).simd_eq(0) & before.simd_eq(NONE);
        is_first.select(from_start | offset, before).store_array(met);
    }
}

/// A bit for each lane that has met a start.
#[inline(always)]
fn have_met<S: Simd>(simd: S, met: &[u32; TRACKS]) -> u128 {
    let mut bits = 0;
    for (index, met) in met.as_chunks().0.iter().enumerate() {
        bits |= u128::from(u32x16::load_array_ref(simd, met).simd_ne(NONE).to_bitmask())
            << (16 * index);
    }
    bits
}

/// Each perfect shuffle rotates the twelve bits of a byte's place by one, so six swap row and column.
#[inline(always)]
fn transpose<S: Simd>(simd: S, tile: &mut Tile) {
    let mut other: Tile = [[0; LANES]; LANES];
    for _ in 0..LANES.ilog2() / 2 {
        shuffle(simd, tile, &mut other);
        shuffle(simd, &other, tile);
    }
}

#[inline(always)]
fn shuffle<S: Simd>(simd: S, from: &Tile, to: &mut Tile) {
    for (index, [low, high]) in to.as_chunks_mut().0.iter_mut().enumerate() {
        let (first, second) = (&from[index], &from[index + LANES / 2]);
        let mixed =
            u8x64::load_array_ref(simd, first).interleave(u8x64::load_array_ref(simd, second));
        (*low, *high) = (mixed.0.to_array(), mixed.1.to_array());
    }
}
