//! A block before it is sorted.
//!
//! Where a block ends depends on its length once its byte runs are shortened. That is the one thing that
//! cannot be done in parallel, so a [`Batch`] only counts, and leaves the shortening to a worker. Only
//! when it holds [`MOST_PUT_OFF`] bytes does it shorten them itself. The shortened bytes are the *text*.

use alfalfa_cpu::Pages;
use alfalfa_rle::byte_runs;

use crate::Level;
use crate::crc::BlockCrc;
use crate::format;

/// Input is taken in pieces that are still in the cache when their CRC is worked out.
const PIECE: usize = 32 << 10;
/// The most input that a batch holds as it came. Runs can make a block of 46 MB.
const MOST_PUT_OFF: usize = 2 << 20;

/// A batch's memory doubles up to this, so that small inputs stay cheap, and then takes its full size.
const SMALL_ROOM: usize = 4 * PIECE;
/// How much is asked of a source at a time. It is still in the second-level cache when it is counted.
const READ_LEN: usize = 256 << 10;

/// Input with its runs shortened, and the CRC of the original.
#[derive(Debug, Default)]
pub(crate) struct Draft {
    pub(super) text: Vec<u8>,
    runs: byte_runs::Encoder,
    crc: BlockCrc,
}

impl Draft {
    /// Takes as much of `input` as fits. If any is left, the block is full.
    pub(crate) fn fill(&mut self, input: &mut &[u8], level: Level) {
        while !input.is_empty() {
            let piece = &input[..input.len().min(PIECE)];
            if self.text.len() >= PIECE {
                self.text.reserve_exact(format::fill_limit(level).saturating_sub(self.text.len()));
            }
            let mut left = piece;
            self.runs.encode(&mut left, &mut self.text, format::fill_limit(level));
            let (taken, rest) = input.split_at(piece.len() - left.len());
            self.crc.update(taken);
            *input = rest;
            if !left.is_empty() {
                return;
            }
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    pub(crate) fn crc(&self) -> u32 {
        self.crc.get()
    }

    pub(crate) fn clear(&mut self) {
        self.text.clear();
        self.runs = byte_runs::Encoder::default();
        self.crc = BlockCrc::default();
    }
}

/// The input of one block, as the calling thread gathers it.
#[derive(Debug, Default)]
pub(crate) struct Batch {
    counter: byte_runs::Counter,
    /// The input as it came, unless there was too much.
    plain: Pages<u8>,
    plain_len: usize,
    /// Otherwise all of it is here.
    shortened: Draft,
}

impl Batch {
    /// Takes as much of `input` as fits. If any is left, the block is full.
    pub(crate) fn fill(&mut self, input: &mut &[u8], level: Level) {
        let limit = format::fill_limit(level);
        while !input.is_empty() {
            let piece = &input[..input.len().min(PIECE)];
            let (mut taken, left) = input.split_at(self.counter.take(piece, limit));
            let is_full = taken.len() < piece.len();
            *input = left;
            let end = self.plain_len + taken.len();
            if self.shortened.is_empty() && end <= MOST_PUT_OFF {
                self.grow_to(end);
                self.plain[self.plain_len..end].copy_from_slice(taken);
                self.plain_len = end;
            } else {
                self.shortened.fill(&mut &self.plain[..self.plain_len], level);
                self.shortened.fill(&mut taken, level);
                self.plain_len = 0;
            }
            if is_full {
                return;
            }
        }
    }

    /// Lets `read` put input straight into a batch that has begun and has room. What the block cannot
    /// hold goes to `overflow`.
    pub(crate) fn read_directly(
        &mut self,
        read: &mut dyn FnMut(&mut [u8]) -> usize,
        level: Level,
        overflow: &mut Vec<u8>,
    ) {
        let room = self.plain_len..self.plain_len + READ_LEN;
        if room.start == 0 || room.end > MOST_PUT_OFF {
            return;
        }
        self.grow_to(room.end);
        let room = &mut self.plain[room];
        let len = read(room);
        let (taken, left) =
            room[..len].split_at(self.counter.take(&room[..len], format::fill_limit(level)));
        self.plain_len += taken.len();
        overflow.extend_from_slice(left);
    }

    fn grow_to(&mut self, len: usize) {
        if self.plain.len() < len {
            let old = std::mem::take(&mut self.plain);
            let room = if len <= SMALL_ROOM { len.next_power_of_two() } else { MOST_PUT_OFF };
            self.plain.room(room)[..self.plain_len].copy_from_slice(&old[..self.plain_len]);
        }
    }

    /// The length of the block's text.
    pub(crate) fn len(&self) -> usize {
        self.counter.encoded_len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Moves everything into `draft`, and is then empty.
    pub(crate) fn drain_into(&mut self, draft: &mut Draft, level: Level) {
        if self.shortened.is_empty() {
            draft.clear();
            draft.fill(&mut &self.plain[..self.plain_len], level);
        } else {
            std::mem::swap(draft, &mut self.shortened);
        }
        assert_eq!(draft.text.len(), self.len(), "the count must be exact, or input would be lost");
        self.clear();
    }

    pub(crate) fn clear(&mut self) {
        self.counter = byte_runs::Counter::default();
        self.shortened.clear();
        self.plain_len = 0;
    }
}
