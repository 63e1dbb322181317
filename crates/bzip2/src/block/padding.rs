//! Making a block end on a byte, so that all of it can be sent while its stream stays open.
//!
//! The format has no padding between blocks, but a header can say the same thing in more bits:
//!
//! - A selector that no group uses takes one bit.
//! - Each step by which the first code length starts too high takes two: `3` can be `5, shorter, shorter`.
//!
//! One spare selector and three steps make any number up to seven. Both stay within what bzip2 reads,
//! since a full block has 18,000 selectors of 18,002, and lengths of at most 17 of 20.

use alfalfa_bits::{BitReader, BitWriter, Error, MAX_WIDTH, Msb};

use super::header::skip_to_selector_count;
use crate::format::{FIRST_LENGTH_BITS, MARKER_BITS, SELECTOR_COUNT_BITS, SHORTER};

/// Appends `blocks` to `output`, with the first one lengthened so that the last ends on a byte.
pub(crate) fn append_to_byte_boundary(blocks: &BitWriter<Msb>, output: &mut BitWriter<Msb>) {
    let end = output.bit_len() + blocks.bit_len();
    let padding = end.next_multiple_of(8) - end;
    copy_padded(&blocks.clone().finish(), blocks.bit_len(), padding, output)
        .expect("the encoder wrote a whole header");
}

fn copy_padded(
    bytes: &[u8],
    bit_len: u64,
    padding: u64,
    output: &mut BitWriter<Msb>,
) -> Result<(), Error> {
    let spare_selectors = padding % 2;
    let steps = padding / 2;
    let mut bits = BitReader::new(bytes);

    let mut ahead = BitReader::at(bytes, MARKER_BITS.into());
    skip_to_selector_count(&mut ahead)?;
    copy_until(ahead.position(), &mut bits, output)?;

    let selector_count = bits.read(SELECTOR_COUNT_BITS)?;
    output.write(selector_count + spare_selectors, SELECTOR_COUNT_BITS);
    for _ in 0..selector_count {
        while bits.read_bit()? {
            output.write_bit(true);
        }
        output.write_bit(false);
    }
    output.write(0, spare_selectors as u32);

    output.write(bits.read(FIRST_LENGTH_BITS)? + steps, FIRST_LENGTH_BITS);
    for _ in 0..steps {
        output.write(SHORTER, 2);
    }
    copy_until(bit_len, &mut bits, output)
}

fn copy_until(
    end: u64,
    bits: &mut BitReader<'_, Msb>,
    output: &mut BitWriter<Msb>,
) -> Result<(), Error> {
    while bits.position() < end {
        let width = (end - bits.position()).min(MAX_WIDTH.into()) as u32;
        output.write(bits.read(width)?, width);
    }
    Ok(())
}
