use alfalfa_pipeline::{Pipeline, Threads, Worker};
use bytes::{Buf, Bytes, BytesMut};

use crate::format::{BlockRecord, Coding, crc};
use crate::lzp;
use crate::model::{Model, Strength};

pub(crate) struct Job {
    pub(crate) record: BlockRecord,
    /// Its checksum has passed.
    pub(crate) payload: Bytes,
    /// One of these may take half of the column, if it is idle.
    pub(crate) threads: Threads,
}

#[derive(Default)]
pub(crate) struct Decoder {
    model: Model,
}

impl Worker for Decoder {
    type Job = Job;
    /// The data, if its checksum passes too.
    type Output = Option<Bytes>;

    fn run(&mut self, Job { record, mut payload, threads }: Job) -> Option<Bytes> {
        let Some(Coding { strength, has_lzp, has_halves }) = record.coding else {
            return Some(payload);
        };
        let data_len = record.data_len as usize;
        let column_len = if has_lzp { payload.try_get_u32_le().ok()? as usize } else { data_len };
        let escape = if has_lzp { Some(payload.try_get_u8().ok()?) } else { None };
        if !(1..=data_len).contains(&column_len) {
            return None;
        }

        let mut column = BytesMut::zeroed(column_len);
        if has_halves {
            column = decode_halves(strength, payload, column, threads)?;
        } else {
            self.model.decode(strength, &payload, &mut column)?;
            drop(payload);
        }
        // Not kept, or its memory would be held beside the next payload.
        alfalfa_bwt::Decoder::default()
            .decode_in_place(&mut column, record.origin as usize)
            .ok()?;
        let data = match escape {
            Some(escape) => lzp::decode(&column, escape, data_len)?.into(),
            None => column.freeze(),
        };
        (crc(&data) == record.data_crc).then_some(data)
    }
}

/// The halves go through a pipeline of their own. If no other thread is free, this one does both.
fn decode_halves(
    strength: Strength,
    mut payload: Bytes,
    mut column: BytesMut,
    threads: Threads,
) -> Option<BytesMut> {
    let middle = payload.try_get_u32_le().ok()? as usize;
    let code_len = payload.try_get_u32_le().ok()? as usize;
    if !(1..column.len()).contains(&middle) || code_len > payload.len() {
        return None;
    }
    let first = Half { strength, code: payload.split_to(code_len), rows: column.split_to(middle) };
    let second = Half { strength, code: payload, rows: column };
    let mut halves = Pipeline::<HalfDecoder>::new(threads).map([first, second]);
    let mut column = halves.next()??;
    column.unsplit(halves.next()??);
    Some(column)
}

struct Half {
    strength: Strength,
    code: Bytes,
    rows: BytesMut,
}

#[derive(Default)]
struct HalfDecoder(Model);

impl Worker for HalfDecoder {
    type Job = Half;
    type Output = Option<BytesMut>;

    fn run(&mut self, Half { strength, code, mut rows }: Half) -> Option<BytesMut> {
        self.0.decode(strength, &code, &mut rows)?;
        Some(rows)
    }
}
