//! The .alf container and its models.

use alfalfa::alf::{Compressor, Decompressor, Error, Threads};

use crate::Case;
use crate::codec::{LIMIT, check_decoder, in_pieces, whole};

const HEADER_LEN: usize = 10;
const RECORD_LEN: usize = 27;

fn compressor(case: Case) -> Compressor {
    let compressor = Compressor::new().threads(Threads::count(1));
    if case.variant.is_multiple_of(4) { compressor.extreme() } else { compressor }
}

fn decompressor(limit: u64) -> Decompressor {
    Decompressor::new().threads(Threads::count(1)).limit(limit)
}

pub(crate) fn seed(case: Case) -> Vec<u8> {
    compressor(case).compress(case.data)
}

/// Mends the checksums of the header and of the first record and payload, so that mutants reach the model.
fn mended(data: &[u8]) -> Option<Vec<u8>> {
    let crc = |bytes: &[u8]| {
        (crc_fast::checksum(crc_fast::CrcAlgorithm::Crc32IsoHdlc, bytes) as u32).to_le_bytes()
    };
    let mut data = data.to_vec();
    let (header, rest) = data.split_at_mut_checked(HEADER_LEN)?;
    let (record, rest) = rest.split_at_mut_checked(RECORD_LEN)?;
    let payload_len = u32::from_le_bytes(*record[7..].first_chunk()?) as usize;
    record[19..23].copy_from_slice(&crc(&rest[..payload_len.min(rest.len())]));
    for sealed in [header, record] {
        let (body, stored) = sealed.split_last_chunk_mut()?;
        *stored = crc(body);
    }
    Some(data)
}

pub(crate) fn decode(case: Case) {
    let data =
        &mended(case.data).filter(|_| !case.option.is_multiple_of(4)).unwrap_or(case.data.to_vec());
    let decoded = check_decoder(Case { data, ..case }, decompressor);
    let saved = whole(decompressor(LIMIT).recovering(), data);
    saved.assert_same(&in_pieces(decompressor(LIMIT).recovering(), data, case.piece_len()));
    assert!(saved.data.starts_with(&decoded.data), "recovery loses what plain decoding gives");
    assert!(matches!(saved.error, None | Some(Error::OverLimit { .. })), "recovery fails");
}

pub(crate) fn round_trip(case: Case) {
    let data = case.stretched(150_000);
    let packed = compressor(case).compress(&data);
    in_pieces(compressor(case), &data, case.piece_len()).assert_is(Ok(packed.clone()));
    in_pieces(decompressor(LIMIT), &packed, case.piece_len()).assert_is(Ok(data));
}
