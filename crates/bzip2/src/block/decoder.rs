use alfalfa_bits::{BitReader, Msb};
use alfalfa_prefix::Strictness;

use super::fault::Fault;
use super::header::Header;
use super::symbols::{Column, SymbolLoop};
use super::{Contents, randomised};
use crate::format::{BLOCK_MARKER, MARKER_BITS, MAX_TABLES};
use crate::{Corruption, Error};

/// What decoding a block found out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The bit after the block's last.
    pub end_bit: u64,
    /// The CRC of its data, which has been checked.
    pub crc: u32,
    /// Its length with its byte runs shortened, which is what a level limits.
    pub(crate) text_len: usize,
}

/// Decompresses block after block with the same memory. [The module](crate::block) has an example.
#[derive(Debug, Default)]
pub struct Decoder {
    header: Header,
    codes: Option<Box<[alfalfa_prefix::Decoder; MAX_TABLES]>>,
    column: Vec<u8>,
    bwt: alfalfa_bwt::Decoder,
    contents: Contents,
}

impl Decoder {
    /// Appends to `output` the data of the block whose marker starts `bit` bits into `input`.
    /// That is at most 46,620,000 bytes, and nothing unless the CRC passes.
    ///
    /// # Errors
    /// If no marker is there, or the block is damaged or cut short.
    pub fn decode(
        &mut self,
        input: &[u8],
        bit: u64,
        output: &mut Vec<u8>,
    ) -> Result<Summary, Error> {
        let mut bits = BitReader::at(input, bit);
        let mut contents = std::mem::take(&mut self.contents);
        self.begin();
        let result = match bits.read(MARKER_BITS) {
            Ok(BLOCK_MARKER) => self.proceed(&mut bits, &mut contents),
            Ok(_) => Err(Corruption::Marker.into()),
            Err(error) => Err(error.into()),
        };
        while result.is_ok() && contents.advance() {
            output.extend_from_slice(contents.piece());
        }
        self.contents = contents;
        result.map_err(|fault| fault.locate(0..input.len() as u64, bit))
    }

    /// Gets ready for the bits after a marker.
    pub(crate) fn begin(&mut self) {
        self.header.clear();
    }

    /// Decodes the rest of the block. If the input ends first, `bits` is left at a place from which a
    /// later call can go on; the longest block then needs no more than `LONGEST_BLOCK` bytes.
    pub(crate) fn proceed(
        &mut self,
        bits: &mut BitReader<'_, Msb>,
        contents: &mut Contents,
    ) -> Result<Summary, Fault> {
        self.header.read(bits)?;
        let (len, end_bit) = self.read_column(*bits)?;
        let text = &mut self.column[..len];
        let origin = self.header.origin;
        if len == 0 || self.bwt.decode_in_place(text, origin).is_err() {
            return Err(Corruption::Origin { origin, len }.into());
        }
        if self.header.is_randomised {
            randomised::undo(text);
        }
        let stored = self.header.crc;
        let computed = contents.load(text)?;
        if stored != computed {
            return Err(Corruption::BlockCrc { stored, computed }.into());
        }
        Ok(Summary { end_bit, crc: stored, text_len: len })
    }

    fn read_column(&mut self, bits: BitReader<'_, Msb>) -> Result<(usize, u64), Fault> {
        let codes = self.codes.get_or_insert_default();
        for (code, lengths) in codes.iter_mut().zip(self.header.lengths()) {
            code.rebuild(lengths, Strictness::Lenient).expect("the lengths were checked");
        }
        if self.column.is_empty() {
            self.column = vec![0; size_of::<Column>()];
        }
        let job = SymbolLoop {
            bits,
            codes,
            header: &self.header,
            column: self.column.first_chunk_mut().expect("it has that size"),
        };
        let (result, end_bit) = alfalfa_mtf::Decoder::new(self.header.alphabet.clone()).drive(job);
        if end_bit > bits.position() + bits.remaining() {
            return Err(Fault::Truncated);
        }
        Ok((result.map_err(|cause| Fault::Corrupt(cause, Some(end_bit)))?, end_bit))
    }
}
