//! The schemes that build a code.

use std::io;

use alfalfa::lzw::{Dialect, codes};
use alfalfa::prefix::Codeword;
use alfalfa::tunstall::CodeBook;
use alfalfa::{entropy, huffman, mtf};

use super::text::{show, spaced};
use crate::table::{render, row};

struct Leaf {
    codeword: Codeword,
    byte: u8,
    count: u64,
}

pub(super) fn huffman(text: &[u8]) -> io::Result<String> {
    let counts = entropy::frequencies(text);
    let trie = huffman::code_trie((0..=u8::MAX).zip(counts));
    let mut leaves: Vec<Leaf> = trie
        .iter()
        .map(|(&byte, codeword)| Leaf { codeword, byte, count: counts[usize::from(byte)] })
        .collect();
    leaves.sort_by(|a, b| a.codeword.cmp(&b.codeword));

    let mut rows = vec![row!["byte", "count", "codeword"]];
    rows.extend(leaves.iter().map(|leaf| row![show(&[leaf.byte]), leaf.count, leaf.codeword]));
    Ok(format!(
        "tree:\n{}\n{}\n{}\ncoded ({} bits): {}\nentropy: {:.1} bits\n",
        text.len(),
        draw_branches(&leaves, 0, ""),
        render("lrl", &rows),
        trie.encode(text)?.len(),
        spaced(text.iter().filter_map(|byte| trie.codeword(byte))),
        entropy::of_frequencies(&counts) * text.len() as f64,
    ))
}

/// Draws what hangs below the node at `depth` that these leaves share.
fn draw_branches(leaves: &[Leaf], depth: usize, indent: &str) -> String {
    let bit = |leaf: &Leaf| u8::from(leaf.codeword.bits()[depth]);
    let mut branches = leaves.chunk_by(|a, b| bit(a) == bit(b)).peekable();
    let mut drawing = String::new();
    while let Some(branch) = branches.next() {
        let (corner, stem) = if branches.peek().is_some() { ('├', '│') } else { ('└', ' ') };
        let weight: u64 = branch.iter().map(|leaf| leaf.count).sum();
        drawing += &format!("{indent}{corner}─{}─ {weight}", bit(&branch[0]));
        drawing += &match branch {
            [leaf] => format!(" {}\n", show(&[leaf.byte])),
            _ => format!("\n{}", draw_branches(branch, depth + 1, &format!("{indent}{stem}    "))),
        };
    }
    drawing
}

pub(super) fn lzw(text: &[u8]) -> io::Result<String> {
    let (dialect, start) = match text.is_ascii() {
        true => (Dialect::ascii(), "7-bit ASCII"),
        false => (Dialect::textbook(mtf::Alphabet::default().as_slice(), 12)?, "all 256 bytes"),
    };
    let steps = codes::steps(text, &dialect)?;
    let mut rows = vec![row!["phrase", "code", "new entry"]];
    for step in &steps {
        let entry = step
            .added
            .map(|code| format!("{code} = {}", show(&text[step.phrase.start..=step.phrase.end])));
        rows.push(row![show(&text[step.phrase.clone()]), step.code, entry.unwrap_or_default()]);
    }
    let table = render("lrl", &rows);
    let codes = spaced(steps.iter().map(|step| step.code));
    Ok(format!(
        "the dictionary starts as {start}\n\n{table}\ncodes ({} of 12 bits): {codes}\n",
        steps.len()
    ))
}

pub(super) fn tunstall(text: &[u8]) -> io::Result<String> {
    // The narrowest codes that leave room to split at least one word.
    let width = (2 * mtf::Alphabet::of(text).as_slice().len()).next_power_of_two().ilog2() as usize;
    let book = CodeBook::from_data(text, width as u8)?;
    let words: Vec<_> = book.words().collect();
    let mut rows = vec![row!["word", "probability", "code"]];
    for (code, word) in words.iter().enumerate() {
        rows.push(row![
            show(word),
            format!("{:.3}", word.probability()),
            format!("{code:0width$b}")
        ]);
    }
    let codes = book.codes(text)?;
    Ok(format!(
        "{}\nmean word: {:.2} bytes; rate: {:.3} bits a byte\nwords (the last may run past the end): {}\ncoded ({} bits): {}\n",
        render("lrl", &rows),
        book.mean_word_len(),
        book.rate(),
        spaced(codes.iter().map(|&code| show(&words[usize::from(code)]))),
        codes.len() * width,
        spaced(codes.iter().map(|code| format!("{code:0width$b}"))),
    ))
}
