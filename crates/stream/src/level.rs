/// How large a format's blocks are, from 1 to 9. Larger blocks compress better and take more memory.
///
/// ```
/// use alfalfa_stream::Level;
///
/// assert_eq!(Level::new(9), Some(Level::BEST));
/// assert_eq!(Level::new(0), None);
/// ```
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
}

impl Default for Level {
    fn default() -> Self {
        Self::BEST
    }
}
