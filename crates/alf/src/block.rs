//! One block: the Burrows-Wheeler transform, then the model.
//!
//! A thread may hold eight times the block size, and either direction of the transform takes over five.
//! So a block's buffer is used for its payload as soon as its data is no longer needed.

use alfalfa_bwt::Sorter;
use alfalfa_pipeline::Worker;
use bytes::Bytes;

use crate::format::{BlockRecord, crc};
use crate::model::{Model, Strength};
use crate::noise::is_noise;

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
    type Job = (Vec<u8>, Strength);
    /// The record and its payload.
    type Output = (BlockRecord, Vec<u8>);

    fn run(&mut self, (mut bytes, strength): Self::Job) -> Self::Output {
        let data_len = bytes.len() as u32;
        let data_crc = crc(&bytes);
        let stored = BlockRecord {
            strength: None,
            data_len,
            payload_len: data_len,
            origin: 0,
            data_crc,
            payload_crc: data_crc,
        };
        if is_noise(&bytes) {
            return (stored, bytes);
        }
        let origin = self.bwt.encode(&bytes, &mut self.column).expect("a block is under 2 GiB");
        bytes.clear();
        if self.model.encode(strength, &self.column, &mut bytes) {
            let payload_len = bytes.len() as u32;
            let payload_crc = crc(&bytes);
            return (
                BlockRecord {
                    strength: Some(strength),
                    payload_len,
                    origin: origin as u32,
                    payload_crc,
                    ..stored
                },
                bytes,
            );
        }
        // The data is gone, but its transform is not. The sorter's memory makes way for undoing it.
        self.bwt = alfalfa_bwt::Encoder::new(Sorter::FASTEST);
        std::mem::swap(&mut bytes, &mut self.column);
        alfalfa_bwt::Decoder::default().decode_in_place(&mut bytes, origin).expect("it is a row");
        (stored, bytes)
    }
}

#[derive(Default)]
pub(crate) struct Decoder {
    model: Model,
}

impl Worker for Decoder {
    /// A record and its payload, whose checksum has passed.
    type Job = (BlockRecord, Bytes);
    /// The data, if its checksum passes too.
    type Output = Option<Bytes>;

    fn run(&mut self, (record, payload): Self::Job) -> Option<Bytes> {
        let Some(strength) = record.strength else { return Some(payload) };
        let mut bytes = vec![0; record.data_len as usize];
        self.model.decode(strength, &payload, &mut bytes)?;
        drop(payload);
        // Not kept, or its memory would be held beside the next payload.
        alfalfa_bwt::Decoder::default().decode_in_place(&mut bytes, record.origin as usize).ok()?;
        (crc(&bytes) == record.data_crc).then(|| bytes.into())
    }
}
