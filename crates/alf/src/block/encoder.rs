//! A thread may hold eight times the block size, and the transform takes over five. So a block's buffer
//! is used for its payload as soon as its data is no longer needed.

use alfalfa_bwt::Sorter;
use alfalfa_pipeline::Worker;
use bytes::BufMut;

use crate::format::{BlockRecord, Coding, crc};
use crate::model::{Model, Strength};
use crate::noise::is_noise;
use crate::{lzp, survey};

/// A block up to this long is quick whatever it holds, so it keeps to version 1: no LZP, and no halves.
const LONGEST_PLAIN: usize = 1 << 20;
/// A column with this many runs is coded in halves. The second has to learn afresh, which fewer
/// runs would not repay.
const FEWEST_RUNS_FOR_HALVES: usize = 200_000;
/// Runs are counted in chunks whose counts fit a byte.
const CHUNK: usize = 255;

/// A record and its payload.
pub(crate) type Encoded = (BlockRecord, Vec<u8>);

pub(crate) struct Encoder {
    bwt: alfalfa_bwt::Encoder,
    column: Vec<u8>,
    model: Model,
}

impl Default for Encoder {
    fn default() -> Self {
        Self {
            bwt: alfalfa_bwt::Encoder::new(Sorter::FASTEST),
            column: Vec::new(),
            model: Model::default(),
        }
    }
}

impl Worker for Encoder {
    /// Up to a block size of data, which may become several blocks.
    type Job = (Vec<u8>, Strength);
    type Output = Vec<Encoded>;

    fn run(&mut self, (mut data, strength): Self::Job) -> Vec<Encoded> {
        let mut encoded = Vec::new();
        // From the last, so that each can take its bytes and their memory with it.
        for block in survey::blocks(&data).into_iter().skip(1).rev() {
            let bytes = data.split_off(block.start);
            data.shrink_to_fit();
            encoded.push(self.encode(bytes, strength));
        }
        encoded.push(self.encode(data, strength));
        encoded.reverse();
        encoded
    }
}

impl Encoder {
    fn encode(&mut self, mut bytes: Vec<u8>, strength: Strength) -> Encoded {
        let stored = BlockRecord::stored(&bytes);
        if is_noise(&bytes) {
            return (stored, bytes);
        }
        // LZP is for speed, and can cost size.
        if bytes.len() > LONGEST_PLAIN
            && strength == Strength::Normal
            && let Some(escape) = lzp::encode(&bytes, &mut self.column)
        {
            bytes.clone_from(&self.column);
            return self.encode_text(bytes, strength, Some(escape), stored);
        }
        self.encode_text(bytes, strength, None, stored)
    }

    /// `bytes` are the data of the `stored` record, or what LZP has left of it if there is an `escape`.
    fn encode_text(
        &mut self,
        mut bytes: Vec<u8>,
        strength: Strength,
        escape: Option<u8>,
        stored: BlockRecord,
    ) -> Encoded {
        let is_long = bytes.len() > LONGEST_PLAIN;
        let origin = self.bwt.encode(&bytes, &mut self.column).expect("a block is under 2 GiB");

        // Halves are refused if either does not shrink, and then the column is tried whole.
        for middle in
            middle_of_runs(&self.column).filter(|_| is_long).map(Some).into_iter().chain([None])
        {
            bytes.clear();
            if let Some(escape) = escape {
                bytes.put_u32_le(self.column.len() as u32);
                bytes.put_u8(escape);
            }
            let shrinks = match middle {
                Some(middle) => self.append_halves(strength, middle, &mut bytes),
                None => self.model.encode(strength, &self.column, &mut bytes),
            };
            if shrinks && bytes.len() < stored.data_len as usize {
                let record = BlockRecord {
                    coding: Some(Coding {
                        strength,
                        has_lzp: escape.is_some(),
                        has_halves: middle.is_some(),
                    }),
                    payload_len: bytes.len() as u32,
                    origin: origin as u32,
                    payload_crc: crc(&bytes),
                    ..stored
                };
                return (record, bytes);
            }
        }

        // The data is gone, but its transform is not. The sorter's memory makes way for undoing it.
        self.bwt = alfalfa_bwt::Encoder::new(Sorter::FASTEST);
        std::mem::swap(&mut bytes, &mut self.column);
        alfalfa_bwt::Decoder::default().decode_in_place(&mut bytes, origin).expect("it is a row");
        let Some(escape) = escape else { return (stored, bytes) };
        // What LZP left is noise, and only the sort can make use of its repeats.
        let data =
            lzp::decode(&bytes, escape, stored.data_len as usize).expect("it was just encoded");
        self.encode_text(data, strength, None, stored)
    }

    fn append_halves(&mut self, strength: Strength, middle: usize, payload: &mut Vec<u8>) -> bool {
        let (first, second) = self.column.split_at(middle);
        payload.put_u32_le(middle as u32);
        payload.put_u32_le(0);
        let start = payload.len();
        if !self.model.encode(strength, first, payload) {
            return false;
        }
        let code_len = (payload.len() - start) as u32;
        payload[start - 4..start].copy_from_slice(&code_len.to_le_bytes());
        self.model.encode(strength, second, payload)
    }
}

/// A row with about half of the runs before it, if they are enough to share. Time goes by runs.
fn middle_of_runs(column: &[u8]) -> Option<usize> {
    let runs_in = |chunk: &[u8]| {
        let changes = chunk.iter().zip(&chunk[1..]).map(|(left, right)| u8::from(left != right));
        usize::from(changes.sum::<u8>())
    };
    let total: usize = column.chunks(CHUNK).map(runs_in).sum();
    if total < FEWEST_RUNS_FOR_HALVES {
        return None;
    }
    let mut so_far = 0;
    let chunks = column.chunks(CHUNK).position(|chunk| {
        so_far += runs_in(chunk);
        so_far > total / 2
    });
    chunks.map(|chunks| chunks * CHUNK)
}
