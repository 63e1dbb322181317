//! A .bz2 decoder that JavaScript feeds a chunk at a time. `bz2.mjs` turns it into a stream.

use alfalfa_bzip2::Decompressor;
use alfalfa_bzip2::stream::{Codec, Status, Then};
use wasm_bindgen::prelude::{JsError, wasm_bindgen};

/// Output is pulled a piece at a time, because forty bytes of .bz2 can expand to 46 MB.
#[wasm_bindgen]
#[derive(Default)]
pub struct Decoder {
    codec: Decompressor,
    /// What has been pushed and the codec has not taken.
    input: Vec<u8>,
    has_ended: bool,
}

#[wasm_bindgen]
impl Decoder {
    /// A decoder at the start of a file.
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the next compressed bytes.
    pub fn push(&mut self, chunk: &[u8]) {
        self.input.extend_from_slice(chunk);
    }

    /// Says that no more will be pushed.
    pub fn end(&mut self) {
        self.has_ended = true;
    }

    /// The next decoded bytes, or nothing if the input so far gives no more.
    ///
    /// # Errors
    /// If the file is damaged, or has ended too soon. JavaScript gets an exception that says where.
    pub fn pull(&mut self) -> Result<Option<Vec<u8>>, JsError> {
        let then = if self.has_ended { Then::End } else { Then::More };
        let mut rest = &self.input[..];
        let status = self.codec.advance(&mut rest, then)?;
        // As bzip2 does, this ignores whatever follows the last stream.
        let left = if status == Status::Done { 0 } else { rest.len() };
        self.input.drain(..self.input.len() - left);
        Ok((status == Status::Output).then(|| self.codec.output().to_vec()))
    }
}
