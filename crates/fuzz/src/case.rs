//! A fuzzer's input, read as four bytes of settings and then the data.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Case<'a> {
    /// Chooses a dialect, a level or a scheme.
    pub(crate) variant: u8,
    /// A second choice, such as a width or a number of threads.
    pub(crate) option: u8,
    pub(crate) piece: u8,
    pub(crate) fraction: u8,
    pub(crate) data: &'a [u8],
}

impl<'a> Case<'a> {
    pub(crate) fn parse(input: &'a [u8]) -> Option<Self> {
        let (&[variant, option, piece, fraction], data) = input.split_first_chunk()?;
        Some(Self { variant, option, piece, fraction, data })
    }

    /// Settings that differ from one `index` to the next.
    pub(crate) fn numbered(index: usize, data: &'a [u8]) -> Self {
        let [option, piece, fraction, ..] =
            alfalfa_testkit::inputs::Rng(index as u64 + 1).word().to_be_bytes();
        Self { variant: index as u8, option, piece, fraction, data }
    }

    pub(crate) fn to_bytes(self) -> Vec<u8> {
        [&[self.variant, self.option, self.piece, self.fraction], self.data].concat()
    }

    /// How many bytes to read or write at a time.
    pub(crate) fn piece_len(self) -> usize {
        usize::from(self.piece) + 1
    }

    /// A position below `len`, or zero.
    pub(crate) fn position_in(self, len: usize) -> usize {
        len * usize::from(self.fraction) / 256
    }

    /// The data, now and then repeated to `len` bytes, so that a short input can fill a block or a table.
    /// Each lap is shifted by `option`, so the result may or may not be periodic.
    pub(crate) fn stretched(self, len: usize) -> Vec<u8> {
        if self.fraction != u8::MAX || self.data.is_empty() {
            return self.data.to_vec();
        }
        let lap = |lap: usize| {
            let shift = self.option.wrapping_mul(lap as u8);
            self.data.iter().map(move |byte| byte.wrapping_add(shift))
        };
        (0..).flat_map(lap).take(len).collect()
    }
}
