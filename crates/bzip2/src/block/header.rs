//! Everything between a block's marker and its symbols.

use alfalfa_bits::{BitReader, BitWriter, Msb};
use alfalfa_mtf::Alphabet;

use super::Fault;
use super::tables::Tables;
use crate::Corruption;
use crate::format::{CRC_BITS, LONGEST_CODE_READ, MAX_SELECTORS, MAX_TABLES, MIN_TABLES};

const ORIGIN_BITS: u32 = 24;
const TABLE_COUNT_BITS: u32 = 3;
pub(super) const SELECTOR_COUNT_BITS: u32 = 15;
pub(super) const FIRST_LENGTH_BITS: u32 = 5;
const LONGER: u64 = 0b10;
pub(super) const SHORTER: u64 = 0b11;

pub(super) fn write(
    bits: &mut BitWriter<Msb>,
    crc: u32,
    origin: usize,
    alphabet: &Alphabet,
    tables: &Tables,
) {
    bits.write(crc.into(), CRC_BITS);
    bits.write_bit(false); // not randomised
    bits.write(origin as u64, ORIGIN_BITS);

    let mut rows = [0; 16];
    for &byte in alphabet.as_slice() {
        rows[usize::from(byte / 16)] |= 0x8000 >> (byte % 16);
    }
    rows.iter().for_each(|&row| bits.write_bit(row != 0));
    rows.iter().filter(|&&row| row != 0).for_each(|&row| bits.write(row, 16));

    bits.write(tables.lengths().len() as u64, TABLE_COUNT_BITS);
    bits.write(tables.selectors().len() as u64, SELECTOR_COUNT_BITS);
    // In unary: a rank of ones, then a zero.
    let ((), zeros) = alfalfa_mtf::Encoder::new(table_numbers(MAX_TABLES))
        .fold_runs(tables.selectors(), (), |(), zeros, rank| {
            write_zeros(bits, zeros);
            bits.write(u64::MAX << 1, u32::from(rank) + 1);
        })
        .expect("selectors name tables");
    write_zeros(bits, zeros);

    for lengths in tables.lengths() {
        let mut current = lengths[0];
        bits.write(current.into(), FIRST_LENGTH_BITS);
        bits.write_all(lengths.iter().map(|&length| {
            let step = if length > current { LONGER } else { SHORTER };
            let steps = std::mem::replace(&mut current, length).abs_diff(length);
            ((step * (u64::MAX / 3)) << 1, 2 * u32::from(steps) + 1)
        }));
    }
}

/// What [`write`] takes, apart from the selectors and the lengths.
pub(super) fn fixed_bits(alphabet: &Alphabet) -> u32 {
    let rows = alphabet.as_slice().iter().fold(0u16, |rows, byte| rows | 1 << (byte / 16));
    let map_bits = 16 * (1 + rows.count_ones());
    CRC_BITS + 1 + ORIGIN_BITS + map_bits + TABLE_COUNT_BITS + SELECTOR_COUNT_BITS
}

/// Moves from the end of a marker to the number of selectors.
pub(super) fn skip_to_selector_count(
    bits: &mut BitReader<'_, Msb>,
) -> Result<(), alfalfa_bits::Error> {
    bits.read(CRC_BITS)?;
    bits.read(1 + ORIGIN_BITS)?;
    for _ in 0..bits.read(16)?.count_ones() {
        bits.read(16)?;
    }
    bits.read(TABLE_COUNT_BITS).map(drop)
}

fn write_zeros(bits: &mut BitWriter<Msb>, count: usize) {
    (0..count / 32).for_each(|_| bits.write(0, 32));
    bits.write(0, count as u32 % 32);
}

fn table_numbers(count: usize) -> Alphabet {
    Alphabet::new(0..count as u8).expect("they are distinct")
}

/// A header being read.
///
/// Code lengths can be padded without limit, so reading them can stop anywhere and go on with new
/// input. The fields before them are short, and are read again from their start.
#[derive(Debug, Default)]
pub(super) struct Header {
    pub(super) crc: u32,
    pub(super) is_randomised: bool,
    pub(super) origin: usize,
    pub(super) alphabet: Alphabet,
    pub(super) selectors: Vec<u8>,
    selector_ranks: Vec<u8>,
    /// Zero until the fields before the lengths have been read.
    table_count: usize,
    /// Table after table, as far as they have been read.
    lengths: Vec<u8>,
    /// The running length, inside a table.
    length: Option<u8>,
}

impl Header {
    pub(super) fn clear(&mut self) {
        self.lengths.clear();
        (self.table_count, self.length) = (0, None);
    }

    pub(super) fn symbol_count(&self) -> usize {
        self.alphabet.as_slice().len() + 2
    }

    pub(super) fn lengths(&self) -> impl Iterator<Item = &[u8]> {
        self.lengths.chunks(self.symbol_count())
    }

    /// Reads what is still missing. If the input ends first, `bits` is left where to go on from.
    pub(super) fn read(&mut self, bits: &mut BitReader<'_, Msb>) -> Result<(), Fault> {
        if self.table_count == 0 {
            let mut ahead = *bits;
            self.table_count = self.read_fields(&mut ahead)?;
            *bits = ahead;
        }
        while self.lengths.len() < self.table_count * self.symbol_count() {
            self.read_length(bits)?;
        }
        Ok(())
    }

    /// Gives the number of tables.
    fn read_fields(&mut self, bits: &mut BitReader<'_, Msb>) -> Result<usize, Fault> {
        self.crc = bits.read(CRC_BITS)? as u32;
        self.is_randomised = bits.read_bit()?;
        self.origin = bits.read(ORIGIN_BITS)? as usize;

        let flags = bits.read(16)?;
        let mut rows = [0; 16];
        for (index, row) in rows.iter_mut().enumerate() {
            *row = if flags << index & 0x8000 != 0 { bits.read(16)? } else { 0 };
        }
        let is_present = |byte: &u8| rows[usize::from(byte / 16)] << (byte % 16) & 0x8000 != 0;
        self.alphabet = Alphabet::new((0..=u8::MAX).filter(is_present)).expect("they are distinct");
        if self.alphabet.as_slice().is_empty() {
            return Err(Fault::at(bits, Corruption::SymbolMap));
        }

        let table_count = bits.read(TABLE_COUNT_BITS)? as usize;
        if !(MIN_TABLES..=MAX_TABLES).contains(&table_count) {
            return Err(Fault::at(bits, Corruption::TableCount { count: table_count as u8 }));
        }
        self.read_selectors(bits, table_count)?;
        Ok(table_count)
    }

    fn read_selectors(
        &mut self,
        bits: &mut BitReader<'_, Msb>,
        table_count: usize,
    ) -> Result<(), Fault> {
        let count = bits.read(SELECTOR_COUNT_BITS)?;
        if count == 0 {
            return Err(Fault::at(bits, Corruption::TooFewSelectors));
        }
        self.selector_ranks.clear();
        for _ in 0..count {
            bits.refill();
            let rank = (bits.peek(8) as u8).leading_ones();
            if rank as usize >= table_count {
                return Err(Fault::at(bits, Corruption::Selector));
            }
            bits.consume(rank + 1);
            if bits.is_overrun() {
                return Err(Fault::Truncated);
            }
            self.selector_ranks.push(rank as u8);
        }
        self.selector_ranks.truncate(MAX_SELECTORS);
        self.selectors.clear();
        alfalfa_mtf::Decoder::new(table_numbers(table_count))
            .decode(&self.selector_ranks, &mut self.selectors)
            .expect("the ranks were checked");
        Ok(())
    }

    fn read_length(&mut self, bits: &mut BitReader<'_, Msb>) -> Result<(), Fault> {
        let length = match &mut self.length {
            Some(length) => length,
            unknown => unknown.insert(bits.read(FIRST_LENGTH_BITS)? as u8),
        };
        loop {
            if !(1..=LONGEST_CODE_READ).contains(length) {
                return Err(Fault::at(bits, Corruption::CodeLength));
            }
            bits.refill();
            if bits.peek(1) == 0 {
                bits.read(1)?;
                break;
            }
            *length = if bits.read(2)? == LONGER { *length + 1 } else { *length - 1 };
        }
        self.lengths.push(*length);
        if self.lengths.len().is_multiple_of(self.symbol_count()) {
            self.length = None;
        }
        Ok(())
    }
}
