//! `search FILE...` races the FM-index against the `fm-index` crate, and prints rows of
//! `table<TAB>cell<TAB>...`. The first row of each table is its heading.

use std::hint::black_box;
use std::path::PathBuf;

use alfalfa_bench::best_times;
use alfalfa_search::FmIndex;
use alfalfa_testkit::inputs;
use anyhow::{Result, anyhow, ensure};
use fm_index::{FMIndexWithLocate, MatchWithLocate, Search, SearchIndex, Text};

const TITLE: &str = "FM-index: alfalfa / the fm-index crate (our lead)";
const LEVELS: [u32; 2] = [2, 5];
const PATTERNS: usize = 5000;
const PATTERN_LEN: usize = 12;
/// Patterns are located while their matches fit this total, which keeps the run short.
const MATCHES: usize = 5000;

fn main() -> Result<()> {
    println!("{TITLE}\tFile\tSampling\tCount, ns a pattern\tLocate, ns a match\tHeap, bits a byte");
    for path in std::env::args_os().skip(1).map(PathBuf::from) {
        let text = dense(&std::fs::read(&path)?);
        ensure!(text.len() >= PATTERN_LEN, "{} is shorter than a pattern", path.display());
        let name = path.file_name().unwrap_or_default().display();
        for level in LEVELS {
            println!("{TITLE}\t{name}\t1 in {}\t{}", 1 << level, race(&text, level)?);
        }
    }
    Ok(())
}

/// Renumbers the bytes from 1 without gaps, which is the rival's best case. It reserves 0, so if all
/// 256 occur the last two are merged rather than cost it a ninth bit.
fn dense(text: &[u8]) -> Vec<u8> {
    let mut numbers = [0u8; 256];
    text.iter().for_each(|&byte| numbers[usize::from(byte)] = 1);
    let mut last = 0u8;
    for number in &mut numbers {
        last = last.saturating_add(*number);
        *number = last;
    }
    text.iter().map(|&byte| numbers[usize::from(byte)]).collect()
}

fn race(text: &[u8], level: u32) -> Result<String> {
    let ours = FmIndex::with_sampling(text, level)?;
    let largest = text.iter().copied().max().unwrap_or(1);
    let ended = Text::with_max_character([text, &[0]].concat(), largest);
    let theirs =
        FMIndexWithLocate::new(&ended, level as usize).map_err(|error| anyhow!("{error}"))?;
    let their_offsets = |pattern: &[u8]| -> Vec<usize> {
        theirs.search(pattern).iter_matches().map(|found| found.locate()).collect()
    };

    let mut random = inputs::Rng(1);
    let starts = (0..PATTERNS).map(|_| random.below(text.len() - PATTERN_LEN + 1));
    let patterns: Vec<&[u8]> = starts.map(|start| &text[start..][..PATTERN_LEN]).collect();
    let (mut located, mut matches) = (Vec::new(), 0);
    for &pattern in &patterns {
        let count = ours.count(pattern);
        ensure!(count == theirs.search(pattern).count(), "the counts differ");
        // No one pattern may dominate the figure.
        if count <= MATCHES / 10 && matches + count <= MATCHES {
            let mut expected = their_offsets(pattern);
            expected.sort_unstable();
            ensure!(ours.locate(pattern) == expected, "the offsets differ");
            located.push(pattern);
            matches += count;
        }
    }

    let [our_count, their_count, our_locate, their_locate] = best_times([
        &mut || patterns.iter().for_each(|pattern| _ = black_box(ours.count(pattern))),
        &mut || patterns.iter().for_each(|pattern| _ = black_box(theirs.search(pattern).count())),
        &mut || located.iter().for_each(|pattern| _ = black_box(ours.locate(pattern))),
        &mut || located.iter().for_each(|pattern| _ = black_box(their_offsets(pattern))),
    ]);
    let heaps = [ours.heap_size(), SearchIndex::heap_size(&theirs)].map(|bytes| bytes as f64);
    let cells = [
        cell([our_count, their_count], 1e9 / PATTERNS as f64, 0),
        match matches {
            0 => "every pattern is too common".to_owned(),
            _ => cell([our_locate, their_locate], 1e9 / matches as f64, 0),
        },
        cell(heaps, 8.0 / text.len() as f64, 2),
    ];
    Ok(cells.join("\t"))
}

fn cell(costs: [f64; 2], scale: f64, decimals: usize) -> String {
    let [ours, theirs] = costs.map(|cost| cost * scale);
    format!("{ours:.decimals$} / {theirs:.decimals$} ({:.2})", theirs / ours)
}
