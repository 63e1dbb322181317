//! The packed integers. The arrays hold plain integers, so that vectors can sort and move them, and these
//! types say what the bits mean at each step.
//!
//! LMS positions are numbered in the order of the text, and that number is an *index*. A *row* is a
//! place in sorted order.
//!
//! | Array | Step | Type |
//! |---|---|---|
//! | items, by row | while they are being sorted | [`Keyed`] |
//! | | between sorts | [`Member`] |
//! | slots, by index | until the first sort | [`Position`] |
//! | | after it | [`Rank`] |
//! | entries, by row | while inducing | [`Entry`] |

/// How many bits of an item the key and the index share. The vector sort needs the top two clear.
pub(crate) const ITEM_BITS: u32 = 62;

/// A sort key above an index, so that sorting integers sorts LMS positions.
///
/// ```text
///    63    62   61 ..................... 0
/// | apart | 0 | key | index (index_bits) |
/// ```
#[derive(Clone, Copy)]
pub(crate) struct Keyed(pub(crate) u64);

impl Keyed {
    /// Set after sorting, to keep an item out of the group of the item before, whatever their keys.
    pub(crate) const APART: u64 = 1 << 63;

    #[inline(always)]
    pub(crate) fn new(key: u64, index: usize, index_bits: u32) -> Self {
        debug_assert!(key >> (ITEM_BITS - index_bits) == 0 && index >> index_bits == 0);
        Self(key << index_bits | index as u64)
    }

    #[inline(always)]
    pub(crate) fn index(self, index_mask: u64) -> usize {
        (self.0 & index_mask) as usize
    }

    /// Whether the sorted item after this one belongs to the same group: they differ only in the index.
    #[inline(always)]
    pub(crate) fn ties_with(self, next: Self, index_mask: u64) -> bool {
        (self.0 & !Self::APART) ^ next.0 <= index_mask
    }
}

/// A member of a group of LMS positions that have not been told apart.
///
/// ```text
///  63 .. 32    31    30 ... 0
/// | depth  | last |  index  |
/// ```
///
/// All members of a group begin with the same `depth` LMS substrings. Only the first member's is kept up to
/// date. `last` marks the group's last member.
#[derive(Clone, Copy)]
pub(crate) struct Member(pub(crate) u64);

impl Member {
    pub(crate) const LAST: u64 = 1 << 31;
    pub(crate) const DEPTH_SHIFT: u32 = 32;

    #[inline(always)]
    pub(crate) fn new(index: usize, depth: usize, is_last: bool) -> Self {
        debug_assert!((index as u64) < Self::LAST);
        Self((depth as u64) << Self::DEPTH_SHIFT | (u64::from(is_last) * Self::LAST) | index as u64)
    }

    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        (self.0 % Self::LAST) as usize
    }

    #[inline(always)]
    pub(crate) fn depth(self) -> usize {
        (self.0 >> Self::DEPTH_SHIFT) as usize
    }

    #[inline(always)]
    pub(crate) fn is_last(self) -> bool {
        self.0 & Self::LAST != 0
    }

    #[inline(always)]
    pub(crate) fn deepened(self, by: usize) -> Self {
        Self(self.0 + ((by as u64) << Self::DEPTH_SHIFT))
    }
}

/// Where in the word an LMS position is. In debug builds the top bit tells it from a [`Rank`].
#[derive(Clone, Copy)]
pub(crate) struct Position(pub(crate) u32);

impl Position {
    const TAG: u32 = (cfg!(debug_assertions) as u32) << 31;

    #[inline(always)]
    pub(crate) fn new(position: usize) -> Self {
        Self(position as u32 + Self::TAG)
    }

    #[inline(always)]
    pub(crate) fn get(self) -> usize {
        debug_assert!(self.0 >> 31 == 1, "the slot holds a rank already");
        (self.0 - Self::TAG) as usize
    }
}

/// The row at which an LMS position's group starts. Ranks sort as their rotations do, as far as is known.
///
/// ```text
///  31 ... 1     0
/// |  row   | tied |
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rank(pub(crate) u32);

impl Rank {
    /// Set while the group has other members.
    pub(crate) const TIED: u32 = 1;

    #[inline(always)]
    pub(crate) fn alone(row: usize) -> Self {
        Self((row as u32) << 1)
    }

    #[inline(always)]
    pub(crate) fn tied_if(self, is_tied: bool) -> Self {
        Self(self.0 | u32::from(is_tied))
    }

    #[inline(always)]
    pub(crate) fn row(self) -> usize {
        debug_assert!(self.0 >> 31 == 0, "the slot still holds a position");
        self.0 as usize >> 1
    }

    #[inline(always)]
    pub(crate) fn is_tied(self) -> bool {
        self.0 & Self::TIED != 0
    }
}

/// A rotation, known by its last byte and that byte's position: the one just before the rotation's start.
///
/// ```text
///  31 ..... 8  7 .. 0
/// | position | byte |
/// ```
#[derive(Clone, Copy)]
pub(crate) struct Entry(pub(crate) u32);

impl Entry {
    pub(crate) const POSITIONS: usize = 1 << 24;

    /// The rotation of `word` that starts at `start`.
    #[inline(always)]
    pub(crate) fn of_rotation(word: &[u8], start: usize) -> Self {
        match word.get(start.wrapping_sub(1)) {
            Some(&byte) => Self::new(start - 1, byte),
            None => Self::of_whole(word),
        }
    }

    #[cold]
    #[inline(always)]
    fn of_whole(word: &[u8]) -> Self {
        Self::new(word.len() - 1, word[word.len() - 1])
    }

    #[inline(always)]
    fn new(position: usize, byte: u8) -> Self {
        debug_assert!(position < Self::POSITIONS);
        Self((position as u32) << 8 | u32::from(byte))
    }

    #[inline(always)]
    pub(crate) fn last_byte(self) -> u8 {
        self.0 as u8
    }

    #[inline(always)]
    pub(crate) fn last_position(self) -> usize {
        self.0 as usize >> 8
    }
}
