//! A few of the blocks that a [`SeekReader`](super::SeekReader) has decoded.
//!
//! A block takes at most 3 MiB here, even one that swells to 46 MB: that is held with its runs unexpanded.

use std::collections::VecDeque;
use std::ops::Range;

use alfalfa_rle::byte_runs;

use crate::block::Contents;

/// Enough for three readers that take turns, while one of them crosses from a block to the next.
const MOST_BLOCKS: usize = 4;
/// How much of a swollen block is expanded for a read anywhere in it.
const WINDOW: usize = 32 << 10;

#[derive(Debug, Default)]
pub(super) struct Cache {
    /// The one in use comes first, and the next to go comes last.
    blocks: VecDeque<Cached>,
}

#[derive(Debug)]
struct Cached {
    /// Its offsets in the decoded data.
    decoded: Range<u64>,
    form: Form,
}

#[derive(Debug)]
enum Form {
    /// As it was decoded. An ordinary block is one piece. A swollen one is several, and cannot go back.
    Pieces { contents: Contents, piece_start: u64 },
    /// A swollen block in which a reader has gone back. Each window has its runs shortened on its own.
    Windows { windows: Vec<Window>, open: usize, expanded: Vec<u8> },
}

#[derive(Debug)]
struct Window {
    decoded: Range<u64>,
    runs: Box<[u8]>,
}

impl Cache {
    /// Tells whether the byte at `offset` can be had with no decoding. If so, its block becomes the first.
    pub(super) fn select(&mut self, offset: u64) -> bool {
        let found = self.blocks.iter().position(|block| block.can_give(offset));
        if let Some(block) = found.and_then(|at| self.blocks.remove(at)) {
            self.blocks.push_front(block);
        }
        found.is_some()
    }

    /// Some bytes from `offset` on, which the first block must be able to give.
    pub(super) fn bytes_from(&mut self, offset: u64) -> &[u8] {
        match &mut self.blocks[0].form {
            Form::Pieces { contents, piece_start } => {
                while offset - *piece_start >= contents.piece().len() as u64 {
                    *piece_start += contents.piece().len() as u64;
                    assert!(contents.advance(), "the block holds the offset");
                }
                &contents.piece()[(offset - *piece_start) as usize..]
            }
            Form::Windows { windows, open, expanded } => {
                if !windows[*open].decoded.contains(&offset) {
                    *open = windows.partition_point(|window| window.decoded.end <= offset);
                    windows[*open].expand(expanded);
                }
                &expanded[(offset - windows[*open].decoded.start) as usize..]
            }
        }
    }

    /// Makes a block that has just been decoded the first, and gives back any memory that this frees.
    pub(super) fn insert(
        &mut self,
        decoded: Range<u64>,
        mut contents: Contents,
    ) -> Option<Contents> {
        // A block is decoded again while it is here only if it is swollen and a reader has gone back.
        if let Some(at) = self.blocks.iter().position(|block| block.decoded == decoded) {
            self.blocks.remove(at);
            let form = Form::windows(&mut contents, decoded.start);
            self.blocks.push_front(Cached { decoded, form });
            return Some(contents);
        }
        let evicted = self.blocks.remove(MOST_BLOCKS - 1);
        // A block that its reader has run off is the next to go, so one reader cannot push out another's.
        if self.blocks.front().is_some_and(|last| last.decoded.end == decoded.start) {
            self.blocks.rotate_left(1);
        }
        contents.advance();
        let form = Form::Pieces { contents, piece_start: decoded.start };
        self.blocks.push_front(Cached { decoded, form });
        match evicted?.form {
            Form::Pieces { contents, .. } => Some(contents),
            Form::Windows { .. } => None,
        }
    }
}

impl Cached {
    fn can_give(&self, offset: u64) -> bool {
        let earliest = match self.form {
            Form::Pieces { piece_start, .. } => piece_start,
            Form::Windows { .. } => self.decoded.start,
        };
        (earliest..self.decoded.end).contains(&offset)
    }
}

impl Form {
    fn windows(contents: &mut Contents, mut offset: u64) -> Self {
        let mut windows = Vec::new();
        while contents.advance() {
            for bytes in contents.piece().chunks(WINDOW) {
                let decoded = offset..offset + bytes.len() as u64;
                offset = decoded.end;
                windows.push(Window { decoded, runs: byte_runs::encode(bytes)[..].into() });
            }
        }
        let mut expanded = Vec::new();
        windows[0].expand(&mut expanded);
        Self::Windows { windows, open: 0, expanded }
    }
}

impl Window {
    fn expand(&self, target: &mut Vec<u8>) {
        target.resize((self.decoded.end - self.decoded.start) as usize, 0);
        byte_runs::Decoder::default().decode(&mut &self.runs[..], target);
    }
}
