//! The fast loops of encoding.
//!
//! Where codewords are short, a table gives the joined codewords of every pair of bytes. Four pairs could
//! take 88 bits, but seldom take more than a word holds, so the loop bets on one store for them all.
//! Where they are long, the bet is often lost and the table is too large for the cache. Then bytes are
//! looked up singly, five to a store.
//!
//! A [`BitWriter`](alfalfa_bits::BitWriter) can make no such bet, and looks for room at every field. It
//! takes over for the last few bytes of each stream.

use alloc::boxed::Box;
use alloc::vec;

use alfalfa_bits::MAX_WIDTH;

use super::framing::LONGEST;

/// Pairs are used up to this many bits a byte. Eight bytes then take 46 of a word's 63 on average.
const LONGEST_MEAN_FOR_PAIRS: f64 = 5.75;
const SINGLES_A_STORE: usize = MAX_WIDTH as usize / LONGEST as usize;

/// A store at any 16-bit offset needs no check.
type Buffer = [u8; u16::MAX as usize + size_of::<u64>()];

/// The bits of two codewords, and in the low byte how many they are.
type Pair = u32;
const WIDTH_BITS: u32 = 8;

enum Step {
    Single,
    Pair,
}

pub(super) struct Joiner {
    step: Step,
    codewords: [u64; 256],
    lengths: [u8; 256],
    /// The index is the pair as a little-endian number, so a row shares its second byte.
    pairs: Box<[Pair; 1 << 16]>,
    buffer: Box<Buffer>,
}

/// The coded start of a stream.
pub(super) struct Joined<'a> {
    pub(super) whole_bytes: &'a [u8],
    /// The low `width` bits of this follow them.
    pub(super) field: u64,
    pub(super) width: u32,
    /// The bytes that have not been coded.
    pub(super) rest: &'a [u8],
}

impl Joiner {
    pub(super) fn new() -> Self {
        Self {
            step: Step::Single,
            codewords: [0; _],
            lengths: [0; _],
            pairs: vec![0; 1 << 16].try_into().expect("the lengths agree"),
            buffer: vec![0; size_of::<Buffer>()].try_into().expect("the lengths agree"),
        }
    }

    /// Changes to `code`, which spends `mean` bits on a byte.
    #[inline(always)]
    pub(super) fn rebuild(&mut self, code: &alfalfa_prefix::Encoder, mean: f64) {
        for byte in 0..256 {
            let (codeword, length) = code.codeword(byte as u16).unwrap_or_default();
            self.codewords[byte] = codeword.into();
            self.lengths[byte] = length as u8;
        }
        self.step = if mean <= LONGEST_MEAN_FOR_PAIRS { Step::Pair } else { Step::Single };
        if let Step::Pair = self.step {
            self.fill_pairs();
        }
    }

    /// Rows of bytes that do not occur are left as they were.
    #[inline(always)]
    fn fill_pairs(&mut self) {
        let codewords = self.codewords.map(|codeword| (codeword as Pair) << WIDTH_BITS);
        let lengths = self.lengths.map(Pair::from);
        let columns = lengths.iter().rposition(|&length| length > 0).map_or(0, |last| last + 1);
        let (rows, _) = self.pairs.as_chunks_mut::<256>();
        for second in (0..256).filter(|&second| lengths[second] > 0) {
            let ending = codewords[second] + lengths[second];
            for first in 0..columns {
                rows[second][first] =
                    (codewords[first] << lengths[second]) + lengths[first] + ending;
            }
        }
    }

    /// Takes at most one stream's share of a block. Every byte must have a codeword.
    #[inline(always)]
    pub(super) fn join<'a>(&'a mut self, bytes: &'a [u8]) -> Joined<'a> {
        let mut queue = Queue { bits: 0, queued: 0, stored: 0, buffer: &mut self.buffer };
        let rest = match self.step {
            Step::Single => join_singles(&self.codewords, &self.lengths, bytes, &mut queue),
            Step::Pair => join_pairs(&self.pairs, bytes, &mut queue),
        };
        let whole_bytes = &queue.buffer[..queue.stored];
        Joined { whole_bytes, field: queue.bits, width: queue.queued.into(), rest }
    }
}

#[inline(always)]
fn join_singles<'a>(
    codewords: &[u64; 256],
    lengths: &[u8; 256],
    bytes: &'a [u8],
    queue: &mut Queue,
) -> &'a [u8] {
    // Two stores a turn halve the cost of the loop itself.
    let (groups, rest) = bytes.as_chunks::<{ 2 * SINGLES_A_STORE }>();
    for group in groups {
        for half in group.as_chunks::<SINGLES_A_STORE>().0 {
            for &byte in half {
                queue.push(codewords[usize::from(byte)], lengths[usize::from(byte)]);
            }
            queue.store();
        }
    }
    rest
}

#[inline(always)]
fn join_pairs<'a>(pairs: &[Pair; 1 << 16], bytes: &'a [u8], queue: &mut Queue) -> &'a [u8] {
    let (groups, rest) = bytes.as_chunks::<8>();
    for group in groups {
        let (indexes, _) = group.as_chunks::<2>();
        let pair = |at: usize| pairs[usize::from(u16::from_le_bytes(indexes[at]))];
        let [first, second, third, fourth] = [pair(0), pair(1), pair(2), pair(3)];
        queue.push_pair(first);
        queue.push_pair(second);
        if queue.queued + third as u8 + fourth as u8 >= u64::BITS as u8 {
            queue.store();
        }
        queue.push_pair(third);
        queue.push_pair(fourth);
        queue.store();
    }
    rest
}

struct Queue<'a> {
    /// The newest bit is the lowest. Those above `queued` are stale.
    bits: u64,
    queued: u8,
    /// How many bytes of the buffer are complete.
    stored: usize,
    buffer: &'a mut Buffer,
}

impl Queue<'_> {
    #[inline(always)]
    fn push(&mut self, bits: u64, width: u8) {
        self.bits = self.bits.wrapping_shl(width.into()) | bits;
        self.queued += width;
    }

    #[inline(always)]
    fn push_pair(&mut self, pair: Pair) {
        self.push((pair >> WIDTH_BITS).into(), pair as u8);
    }

    /// The stale bits land behind the queued ones, where the next store overwrites them.
    #[inline(always)]
    fn store(&mut self) {
        let word = self.bits.rotate_right(self.queued.into());
        self.buffer[usize::from(self.stored as u16)..][..8].copy_from_slice(&word.to_be_bytes());
        self.stored += usize::from(self.queued) / 8;
        self.queued %= 8;
    }
}
