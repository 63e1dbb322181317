//! PackBits, as in TIFF and MacPaint.
//!
//! A header byte n from 0 to 127 is followed by n + 1 bytes to copy, and one from 129 to 255 by one byte
//! to repeat 257 - n times. 128 does nothing. TIFF packs each row of an image by itself.
//!
//! ```
//! assert_eq!(alfalfa_rle::packbits::encode(b"aaaabc"), b"\xfda\x01bc");
//! ```

use alloc::vec::Vec;

use crate::Error;

const LONGEST_PACKET: usize = 128;

/// Packs `bytes`. At worst the result is one byte in 128 longer.
pub fn encode(bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    let (mut literal_start, mut at) = (0, 0);
    for run in bytes.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(LONGEST_PACKET)) {
        // A pair is not worth interrupting a literal for.
        if run.len() > 2 || (run.len() == 2 && literal_start == at) {
            write_literal(&mut packed, &bytes[literal_start..at]);
            packed.extend([(257 - run.len()) as u8, run[0]]);
            literal_start = at + run.len();
        }
        at += run.len();
    }
    write_literal(&mut packed, &bytes[literal_start..]);
    packed
}

fn write_literal(packed: &mut Vec<u8>, bytes: &[u8]) {
    for packet in bytes.chunks(LONGEST_PACKET) {
        packed.push(packet.len() as u8 - 1);
        packed.extend_from_slice(packet);
    }
}

/// Undoes [`encode`]. The result is at most 64 times as long.
pub fn decode(packed: &[u8]) -> Result<Vec<u8>, Error> {
    decode_with_limit(packed, u64::MAX)
}

/// Like [`decode`], but fails rather than give more than `limit` bytes.
pub fn decode_with_limit(packed: &[u8], limit: u64) -> Result<Vec<u8>, Error> {
    let (mut bytes, mut at) = (Vec::new(), 0);
    while let Some(&header) = packed.get(at) {
        let (stored, produced) = match usize::from(header) {
            header @ ..128 => (header + 1, header + 1),
            128 => (0, 0),
            header => (1, 257 - header),
        };
        let position = at as u64;
        let body = packed.get(at + 1..at + 1 + stored).ok_or(Error::Truncated { position })?;
        if (bytes.len() + produced) as u64 > limit {
            return Err(Error::OverLimit { limit, position });
        }
        match body {
            &[byte] => bytes.resize(bytes.len() + produced, byte),
            _ => bytes.extend_from_slice(body),
        }
        at += 1 + stored;
    }
    Ok(bytes)
}
