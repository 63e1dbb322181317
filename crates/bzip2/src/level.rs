/// The size of a block, in units of 100,000 bytes: 1 to 9. Larger blocks compress better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(u8);

impl Level {
    /// Level 1.
    pub const FASTEST: Self = Self(1);
    /// Level 9, the default.
    pub const BEST: Self = Self(9);

    /// The level with this number, if it is from 1 to 9.
    pub const fn new(number: u8) -> Option<Self> {
        if matches!(number, 1..=9) { Some(Self(number)) } else { None }
    }

    /// Its number.
    pub const fn get(self) -> u8 {
        self.0
    }

    /// The most that a block may hold, counted after its byte runs are shortened.
    pub(crate) const fn capacity(self) -> usize {
        self.0 as usize * 100_000
    }

    /// How full blocks are made: as bzip2 makes them, which is all that some readers have ever met.
    pub(crate) const fn fill(self) -> usize {
        self.capacity() - 19
    }
}

impl Default for Level {
    fn default() -> Self {
        Self::BEST
    }
}
