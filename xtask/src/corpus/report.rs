//! The results of a corpus run, as tables or as JSON.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::codecs::{CODECS, Cost, SLOW_CODEC_LIMIT};
use super::manifest::Verdict;
use super::published::Comparison;
use crate::measure::{megabytes_per_second, ratio};
use crate::output::{Table, number};

const COST_HEADINGS: [&str; 5] = ["Bytes", "Encoded", "Bits/byte", "Encode MB/s", "Decode MB/s"];

#[derive(Default)]
pub(super) struct Report {
    pub(super) files: Vec<Measured>,
    pub(super) verdicts: Vec<(String, Verdict)>,
    pub(super) failures: Vec<String>,
}

/// What was found out about one input.
#[derive(Default)]
pub(super) struct Measured {
    pub(super) file: String,
    pub(super) size: usize,
    /// By order, in bits a byte.
    pub(super) entropies: [f64; 3],
    /// The round trips that succeeded, by codec.
    pub(super) costs: Vec<(&'static str, Cost)>,
    pub(super) skipped: Vec<&'static str>,
    pub(super) comparisons: Vec<Comparison>,
}

impl Measured {
    pub(super) fn cost_of(&self, codec: &str) -> Option<Cost> {
        self.costs.iter().find(|(name, _)| *name == codec).map(|&(_, cost)| cost)
    }
}

impl Report {
    pub(super) fn print(&self, each_file: bool) -> io::Result<()> {
        let mut out = io::stdout().lock();
        if each_file {
            writeln!(out, "{}", self.file_table())?;
        }
        writeln!(out, "{}", self.totals_table())?;
        if self.files.iter().any(|measured| !measured.comparisons.is_empty()) {
            writeln!(out, "{}", self.published_table())?;
        }
        self.print_round_trips(&mut out)?;
        self.print_verdicts(&mut out)
    }

    fn file_table(&self) -> Table {
        let mut table = Table::new("File", ["Codec"].into_iter().chain(COST_HEADINGS));
        for Measured { file, size, entropies, costs, .. } in &self.files {
            let costs = costs.iter().map(|(codec, cost)| (codec.to_string(), cost.cells()));
            for (name, cells) in entropy_rows(*size, *entropies).chain(costs) {
                table.row(file, [name].into_iter().chain(cells));
            }
        }
        table
    }

    fn totals_table(&self) -> Table {
        let mut table = Table::new("All files", COST_HEADINGS);
        for (name, cells) in entropy_rows(self.total_size(), self.mean_entropies()) {
            table.row(&name, cells);
        }
        for codec in CODECS {
            table.row(codec.name, self.total(codec.name).cells());
        }
        table
    }

    fn published_table(&self) -> Table {
        let mut table = Table::new("File", ["Figure", "Ours", "Published", "Holds"]);
        for measured in &self.files {
            for Comparison { figure, ours, published, holds } in &measured.comparisons {
                let holds = if *holds { "yes" } else { "NO" };
                table.row(&measured.file, [figure, ours, published, holds].map(str::to_owned));
            }
        }
        table
    }

    fn print_round_trips(&self, out: &mut impl Write) -> io::Result<()> {
        let passed: usize = self.files.iter().map(|measured| measured.costs.len()).sum();
        writeln!(out, "{passed} round trips passed.")?;
        let large =
            Vec::from_iter(self.files.iter().filter(|measured| !measured.skipped.is_empty()));
        if let Some(first) = large.first() {
            let (count, limit, codecs) =
                (large.len(), SLOW_CODEC_LIMIT >> 10, first.skipped.join("; "));
            writeln!(out, "The slow codecs skipped {count} inputs over {limit} KiB: {codecs}.")?;
        }
        Ok(())
    }

    fn print_verdicts(&self, out: &mut impl Write) -> io::Result<()> {
        if !self.verdicts.is_empty() {
            let count = |wanted| self.verdicts.iter().filter(|(_, got)| *got == wanted).count();
            let (decoded, refused) = (count(Verdict::Decoded), count(Verdict::Refused));
            writeln!(
                out,
                "As their manifests say, {decoded} gave their digest and {refused} were refused."
            )?;
        }
        for (file, verdict) in &self.verdicts {
            match verdict {
                Verdict::RefusedByName { reason } => {
                    writeln!(out, "Refused by name: {file}: {reason}")?
                }
                Verdict::UnknownFormat => {
                    writeln!(out, "Not checked, for want of a decoder: {file}")?
                }
                Verdict::Decoded | Verdict::Refused | Verdict::NotCompressed => {}
            }
        }
        Ok(())
    }

    pub(super) fn json(&self) -> Value {
        let (mut round_trips, mut entropies) = (Vec::new(), Vec::new());
        let (mut skipped, mut comparisons) = (Vec::new(), Vec::new());
        for measured @ Measured { file, .. } in &self.files {
            entropies.push(json!({ "file": file, "bits_per_byte_by_order": measured.entropies }));
            for (codec, cost) in &measured.costs {
                let mut object = cost.json(codec);
                object["file"] = json!(file);
                round_trips.push(object);
            }
            for codec in &measured.skipped {
                skipped.push(json!({ "file": file, "codec": codec }));
            }
            for Comparison { figure, ours, published, holds } in &measured.comparisons {
                comparisons.push(json!({
                    "file": file, "figure": figure, "ours": ours, "published": published, "holds": holds,
                }));
            }
        }
        let totals = CODECS.iter().map(|codec| self.total(codec.name).json(codec.name));
        let verdicts = self.verdicts.iter().map(|(file, verdict)| {
            let verdict = match verdict {
                Verdict::Decoded => "decoded",
                Verdict::Refused => "refused",
                Verdict::RefusedByName { .. } => "refused by name",
                Verdict::NotCompressed => "not compressed",
                Verdict::UnknownFormat => "not checked",
            };
            json!({ "file": file, "verdict": verdict })
        });
        json!({
            "round_trips": round_trips,
            "skipped": skipped,
            "entropies": entropies,
            "totals": Value::from_iter(totals),
            "published": comparisons,
            "manifests": Value::from_iter(verdicts),
            "failures": self.failures,
        })
    }

    fn total(&self, codec: &str) -> Cost {
        let mut total = Cost::default();
        for cost in self.files.iter().filter_map(|measured| measured.cost_of(codec)) {
            total.plain_size += cost.plain_size;
            total.encoded_size += cost.encoded_size;
            total.encode_seconds += cost.encode_seconds;
            total.decode_seconds += cost.decode_seconds;
        }
        total
    }

    fn total_size(&self) -> usize {
        self.files.iter().map(|measured| measured.size).sum()
    }

    /// Weighted by size, as the codecs' totals are.
    fn mean_entropies(&self) -> [f64; 3] {
        std::array::from_fn(|order| {
            let bits = self.files.iter().map(|file| file.entropies[order] * file.size as f64);
            ratio(bits.sum(), self.total_size() as f64).unwrap_or(0.0)
        })
    }
}

/// Names and cells under [`COST_HEADINGS`], as if each order were a codec whose model came free.
fn entropy_rows(size: usize, entropies: [f64; 3]) -> impl Iterator<Item = (String, [String; 5])> {
    entropies.into_iter().enumerate().map(move |(order, bits)| {
        let encoded = format!("{:.0}", bits * size as f64 / 8.0);
        let cells = [size.to_string(), encoded, format!("{bits:.3}"), "-".into(), "-".into()];
        (format!("entropy, order {order}"), cells)
    })
}

impl Cost {
    fn bits_per_byte(&self) -> Option<f64> {
        ratio(8.0 * self.encoded_size as f64, self.plain_size as f64)
    }

    fn cells(&self) -> [String; 5] {
        [
            self.plain_size.to_string(),
            self.encoded_size.to_string(),
            number(self.bits_per_byte(), 3),
            format!("{:.1}", megabytes_per_second(self.plain_size, self.encode_seconds)),
            format!("{:.1}", megabytes_per_second(self.plain_size, self.decode_seconds)),
        ]
    }

    fn json(&self, codec: &str) -> Value {
        json!({
            "codec": codec,
            "bytes": self.plain_size,
            "encoded_bytes": self.encoded_size,
            "bits_per_byte": self.bits_per_byte(),
            "encode_mb_per_s": megabytes_per_second(self.plain_size, self.encode_seconds),
            "decode_mb_per_s": megabytes_per_second(self.plain_size, self.decode_seconds),
        })
    }
}
