//! From codewords to bytes.
//!
//! Each look-up waits for the one before, so the way to go faster is to get more from each. A second
//! table, made by running the plain decoder on every pattern of [`BATCH_BITS`] bits, gives up to three
//! bytes at once. Whatever it cannot give, the plain decoder does.

use alfalfa_bits::{BitReader, MAX_WIDTH, Msb};

use super::header::Header;

/// The table then takes 16 KiB, half of a 32 KiB first-level cache.
const BATCH_BITS: u32 = 12;
const PER_REFILL: u32 = MAX_WIDTH / BATCH_BITS;
/// How many bytes beyond its output `decode` may overwrite.
pub(super) const SLACK: usize = 4;
/// Making the table takes up to 3 × 4,096 steps of the plain decoder, which is most of what a shorter
/// file takes without it.
const SHORTEST_FOR_BATCHES: u32 = 16 << 10;

#[derive(Debug)]
pub(super) struct Symbols {
    pub(super) header: Header,
    /// Little-endian: `count << 6 | bits used`, then the bytes. Zero if there is no whole byte.
    batches: Option<Box<[u32; 1 << BATCH_BITS]>>,
}

impl Symbols {
    pub(super) fn new(header: Header) -> Self {
        let batch = |pattern: usize| {
            let bytes = (pattern as u16).to_be_bytes();
            let start = u64::from(u16::BITS - BATCH_BITS);
            let mut bits = BitReader::at(&bytes, start);
            let mut entry = [0; 4];
            for count in 1..entry.len() {
                let Ok(Some(byte)) = header.next_byte(&mut bits) else { break };
                entry[0] = (count << 6) as u8 | (bits.position() - start) as u8;
                entry[count] = byte;
            }
            u32::from_le_bytes(entry)
        };
        let batches =
            (header.len >= SHORTEST_FOR_BATCHES).then(|| Box::new(std::array::from_fn(batch)));
        Self { header, batches }
    }

    /// Decodes up to the end code or the last whole codeword. Gives the length, and whether the end was met.
    #[inline(always)]
    pub(super) fn decode(
        &self,
        source: &mut BitReader<'_, Msb>,
        output: &mut [u8],
    ) -> (usize, bool) {
        let mut bits = *source;
        let mut len = 0;
        let is_end = loop {
            'batches: while let Some(batches) = &self.batches
                && bits.remaining() >= MAX_WIDTH.into()
            {
                bits.refill();
                for _ in 0..PER_REFILL {
                    let entry = batches[bits.peek(BATCH_BITS) as usize];
                    if entry == 0 {
                        break 'batches;
                    }
                    bits.consume(entry);
                    output[len..len + SLACK].copy_from_slice(&(entry >> 8).to_le_bytes());
                    len += usize::from(entry as u8 >> 6);
                }
            }
            match self.header.next_byte(&mut bits) {
                Ok(Some(byte)) => output[len] = byte,
                ending => break ending.is_ok(),
            }
            len += 1;
        };
        *source = bits;
        (len, is_end)
    }
}
