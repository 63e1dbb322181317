//! The results of a corpus run, as tables or as JSON.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde_json::{Value, json};

use super::codecs::{CODECS, Cost};
use super::manifest::Verdict;
use crate::measure::{megabytes_per_second, ratio};
use crate::output::{Table, number};

const COST_HEADINGS: [&str; 5] = ["Bytes", "Encoded", "Bits/byte", "Encode MB/s", "Decode MB/s"];

#[derive(Default)]
pub(super) struct Report {
    pub(super) rows: Vec<Row>,
    pub(super) verdicts: Vec<(String, Verdict)>,
    pub(super) failures: Vec<String>,
}

/// A round trip that succeeded.
pub(super) struct Row {
    pub(super) file: String,
    pub(super) codec: &'static str,
    pub(super) cost: Cost,
}

impl Report {
    pub(super) fn print(&self, each_file: bool) -> io::Result<()> {
        let mut out = io::stdout().lock();
        if each_file {
            let mut table = Table::new("File", ["Codec"].into_iter().chain(COST_HEADINGS));
            for row in &self.rows {
                table.row(&row.file, [row.codec.into()].into_iter().chain(row.cost.cells()));
            }
            writeln!(out, "{table}")?;
        }
        let mut totals = Table::new("All files", COST_HEADINGS);
        for codec in CODECS {
            totals.row(codec.name, self.total(codec.name).cells());
        }
        writeln!(out, "{totals}")?;

        writeln!(out, "{} round trips passed.", self.rows.len())?;
        if !self.verdicts.is_empty() {
            let count = |wanted| self.verdicts.iter().filter(|(_, got)| *got == wanted).count();
            let (decoded, refused) = (count(Verdict::Decoded), count(Verdict::Refused));
            writeln!(
                out,
                "As their manifests say, {decoded} gave their digest and {refused} were refused."
            )?;
        }
        let mut unchecked = BTreeMap::new();
        for (_, verdict) in &self.verdicts {
            if let Verdict::NoDecoder { format } = verdict {
                *unchecked.entry(format).or_insert(0) += 1;
            }
        }
        for (format, count) in unchecked {
            writeln!(out, "Not checked, for want of a decoder: {count} ({format}).")?;
        }
        Ok(())
    }

    pub(super) fn json(&self) -> Value {
        let rows = self.rows.iter().map(|row| {
            let mut object = row.cost.json(row.codec);
            object["file"] = json!(row.file);
            object
        });
        let totals = CODECS.iter().map(|codec| self.total(codec.name).json(codec.name));
        let verdicts = self.verdicts.iter().map(|(file, verdict)| {
            let verdict = match verdict {
                Verdict::Decoded => "decoded",
                Verdict::Refused => "refused",
                Verdict::NotCompressed => "not compressed",
                Verdict::NoDecoder { .. } => "not checked",
            };
            json!({ "file": file, "verdict": verdict })
        });
        json!({
            "round_trips": Value::from_iter(rows),
            "totals": Value::from_iter(totals),
            "manifests": Value::from_iter(verdicts),
            "failures": self.failures,
        })
    }

    fn total(&self, codec: &str) -> Cost {
        let mut total = Cost::default();
        for Row { cost, .. } in self.rows.iter().filter(|row| row.codec == codec) {
            total.plain_size += cost.plain_size;
            total.encoded_size += cost.encoded_size;
            total.encode_seconds += cost.encode_seconds;
            total.decode_seconds += cost.decode_seconds;
        }
        total
    }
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
