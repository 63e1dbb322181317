//! The inputs that are checked when no folder is named.

use alfalfa_testkit::inputs::{every_kind, periodic};

/// bzip2's blocks hold 100,000 bytes a level, and its own writer stops 19 short of that.
const BLOCK_EDGES: [usize; 4] = [100_000 - 19, 100_000, 900_000 - 19, 900_000];

pub(super) fn inputs() -> Vec<(String, Vec<u8>)> {
    let mut inputs = vec![("empty".to_owned(), Vec::new()), ("a single byte".to_owned(), vec![0])];
    for len in [1000, 1_000_000] {
        inputs.extend(
            every_kind(len).into_iter().map(|(kind, data)| (format!("{kind}, {len}"), data)),
        );
    }
    // With no runs to shorten, a byte of input is a byte of the block.
    let all_bytes: Vec<u8> = (0..=u8::MAX).collect();
    let without_runs = |len| periodic(&all_bytes, len);
    for edge in BLOCK_EDGES {
        for len in edge - 1..=edge + 1 {
            inputs.push((format!("no runs, {len}"), without_runs(len)));
        }
        // A run takes five bytes of a block: four, and the count of the rest.
        for start in edge - 5..edge {
            let data = [without_runs(start), vec![b'r'; 300], without_runs(10)].concat();
            inputs.push((format!("a run at {start}"), data));
        }
    }
    // Runs of exactly four grow by a quarter, so 80,000 bytes of them fill a block of level 1.
    for len in [79_984, 80_000, 80_004] {
        inputs.push((format!("runs of four, {len}"), periodic(b"aaaabbbb", len)));
    }
    inputs
}
