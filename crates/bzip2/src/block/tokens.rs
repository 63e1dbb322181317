//! A table that reads a rank and the run digits after it in one look-up.
//!
//! A rank brings a byte to the front, and the digits that follow say how many more of it there are. So
//! together they are one run of the last column, which is what the inverse transform wants. With `a` for
//! the digit worth one, `b` for the digit worth two, and `3` for a rank:
//!
//! ```text
//! the next bits spell     3 5 ...     3 b 5 ...     3 a b 5 ...
//! the token's count       1           1 + 2         1 + 1 + 2 * 2
//! ```

use alfalfa_rle::zero_runs::{self, RUN_A, RUN_B};

/// How many bits index a table.
pub(super) const TOKEN_BITS: u32 = 11;

#[derive(Clone, Copy, Debug)]
#[repr(align(4))]
pub(super) struct Token {
    pub(super) bits: u8,
    /// The rank's symbol and its digits.
    pub(super) symbols: u8,
    pub(super) rank: u8,
    pub(super) count: u8,
}

impl Token {
    /// The bits start with a digit, the end of the block, a long codeword or none. No group has this many
    /// symbols, so the one test for a group's end catches these too.
    const NONE: Self = Self { bits: 0, symbols: u8::MAX, rank: 0, count: 0 };
}

#[derive(Debug)]
pub(super) struct Tokens {
    table: Box<[Token; 1 << TOKEN_BITS]>,
    code: alfalfa_prefix::Encoder,
}

impl Default for Tokens {
    fn default() -> Self {
        // Made on the heap, or it would be copied there from the stack.
        let table = vec![Token::NONE; 1 << TOKEN_BITS].try_into().expect("it has that length");
        Self { table, code: alfalfa_prefix::Encoder::default() }
    }
}

impl Tokens {
    #[inline(always)]
    pub(super) fn get(&self, next_bits: u64) -> &Token {
        &self.table[next_bits as usize]
    }

    /// Changes to the code with these lengths. The last is that of the end of the block.
    pub(super) fn rebuild(&mut self, lengths: &[u8]) {
        self.table.fill(Token::NONE);
        // Lengths that overfill the code are legal but never written, so they need not be fast.
        if self.code.rebuild(lengths).is_err() {
            return;
        }
        let nothing = Token { bits: 0, symbols: 0, rank: 0, count: 0 };
        for symbol in RUN_B + 1..lengths.len() as u16 - 1 {
            extend(&self.code, &mut self.table[..], nothing, zero_runs::Cursor::default(), symbol);
        }
    }
}

/// `entries` are those that start with `token`. This gives a longer token to those of them that go on
/// with `symbol`, and then tries each digit after that.
fn extend(
    code: &alfalfa_prefix::Encoder,
    entries: &mut [Token],
    token: Token,
    mut runs: zero_runs::Cursor,
    symbol: u16,
) {
    let Some((codeword, length)) = code.codeword(symbol) else { return };
    let share = entries.len() >> length;
    let (rank, count) = runs.step(symbol);
    let (1.., Ok(count)) = (share, u8::try_from(usize::from(token.count) + count)) else { return };
    let longer = Token {
        bits: token.bits + length as u8,
        symbols: token.symbols + 1,
        rank: token.rank.max(rank),
        count,
    };
    let entries = &mut entries[codeword as usize * share..][..share];
    entries.fill(longer);
    for digit in [RUN_A, RUN_B] {
        extend(code, entries, longer, runs, digit);
    }
}
