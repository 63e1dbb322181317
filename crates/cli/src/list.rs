//! `--list` and `-v`: sizes and ratios.

use serde_json::json;

use crate::transfer::Outcome;

fn ratio(outcome: &Outcome) -> f64 {
    outcome.plain_len as f64 / outcome.compressed_len.max(1) as f64
}

// Fixed widths, so that each row can be printed as soon as it is known.
fn line([format, streams, blocks, compressed, plain, ratio, name]: [&str; 7]) -> String {
    format!(
        "{format:<6} {streams:>7} {blocks:>8} {compressed:>14} {plain:>14} {ratio:>8}  {name}\n"
    )
}

pub(crate) fn heading() -> String {
    line(["format", "streams", "blocks", "compressed", "uncompressed", "ratio", "name"])
}

pub(crate) fn row(name: &str, outcome: &Outcome) -> String {
    let count = |count: Option<u64>| count.map_or("-".into(), |count| count.to_string());
    line([
        outcome.format.map_or("-", |format| format.name()),
        &count(outcome.tally.map(|tally| tally.streams)),
        &count(outcome.tally.map(|tally| tally.blocks)),
        &outcome.compressed_len.to_string(),
        &outcome.plain_len.to_string(),
        &format!("{:.3}", ratio(outcome)),
        name,
    ])
}

pub(crate) fn json(name: &str, outcome: &Outcome) -> String {
    let object = json!({
        "file": name,
        "format": outcome.format.map(|format| format.name()),
        "streams": outcome.tally.map(|tally| tally.streams),
        "blocks": outcome.tally.map(|tally| tally.blocks),
        "compressed_bytes": outcome.compressed_len,
        "uncompressed_bytes": outcome.plain_len,
        "ratio": ratio(outcome),
    });
    format!("{object}\n")
}

/// In the form of `bzip2 -v`, which scripts may parse.
pub(crate) fn summary(outcome: &Outcome, is_compressing: bool) -> String {
    let plain = outcome.plain_len;
    let packed = outcome.compressed_len;
    let ratio = ratio(outcome);
    if plain == 0 {
        return " no data.".into();
    }
    let (read, written) = if is_compressing { (plain, packed) } else { (packed, plain) };
    let bits = 8.0 / ratio;
    let saved = 100.0 - 100.0 / ratio;
    format!("{ratio:6.3}:1, {bits:6.3} bits/byte, {saved:5.2}% saved, {read} in, {written} out.")
}
