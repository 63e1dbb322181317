use alfalfa_bzip2::Level;

const OUT_OF_RANGE: &str = "a bzip2 level must be from 1 to 9";

/// A level from 1 to 9, which is the block size in units of 100,000 bytes. The default is 6.
///
/// ```
/// use alfalfa_bzip2_compat::Compression;
///
/// assert_eq!(Compression::new(9), Compression::best());
/// assert_eq!(Compression::try_new(10), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Compression(u32);

impl Compression {
    /// The level with this number.
    ///
    /// # Panics
    /// If it is not from 1 to 9.
    pub const fn new(level: u32) -> Self {
        Self::try_new(level).expect(OUT_OF_RANGE)
    }

    /// The level with this number, if it is from 1 to 9.
    pub const fn try_new(level: u32) -> Option<Self> {
        if matches!(level, 1..=9) { Some(Self(level)) } else { None }
    }

    /// Level 0, on which every encoder panics.
    #[deprecated(note = "the format has no level 0")]
    pub fn none() -> Self {
        Self(0)
    }

    /// Level 1.
    pub const fn fast() -> Self {
        Self(1)
    }

    /// Level 9.
    pub const fn best() -> Self {
        Self(9)
    }

    /// Its number.
    pub const fn level(&self) -> u32 {
        self.0
    }

    pub(crate) fn to_level(self) -> Level {
        Level::new(self.0 as u8).expect(OUT_OF_RANGE)
    }
}

impl Default for Compression {
    fn default() -> Self {
        Self(6)
    }
}
