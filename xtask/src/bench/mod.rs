//! Times the command beside its rivals.
//!
//! Our lead on a file is our speed over that of the fastest rival on that file, with as many threads.
//! Absolute times move with whatever else the machine is doing, so the programs take turns and each
//! keeps its best time.

mod contenders;
mod process;
mod race;
mod report;
mod stages;
mod workload;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::{files, output, workspace};
use contenders::{Contender, Direction, Format, Program};
use race::Track;
use report::Report;
use workload::{Input, Sample};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// A folder of uncompressed files
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The format to race in
    #[arg(long, default_value = contenders::FORMATS[0].name)]
    format: String,
    /// Timed runs of each program on each file; the best counts
    #[arg(long, value_name = "N", default_value = "5")]
    runs: NonZeroUsize,
    /// Measure just these [default: all]
    #[arg(long, value_name = "PART,...", value_delimiter = ',')]
    only: Vec<Part>,
    /// Thread counts to race with
    #[arg(long, value_name = "N,...", value_delimiter = ',', default_value = "1,2")]
    threads: Vec<NonZeroUsize>,
    /// Race just these rivals, or `none` [default: all]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    rivals: Vec<String>,
    /// Use just these files of DIR [default: all]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    files: Vec<String>,
    /// Print JSON instead of Markdown
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    Compress,
    Decompress,
    Stages,
}

impl Options {
    fn wants(&self, part: Part) -> bool {
        self.only.is_empty() || self.only.contains(&part)
    }

    fn heats(&self) -> Vec<(Direction, usize)> {
        [(Part::Compress, Direction::Compress), (Part::Decompress, Direction::Decompress)]
            .into_iter()
            .filter(|&(part, _)| self.wants(part))
            .flat_map(|(_, direction)| self.threads.iter().map(move |n| (direction, n.get())))
            .collect()
    }
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let format = contenders::format_named(&options.format)?;
    let rivals = format.rivals_named(&options.rivals)?;
    let inputs = workload::find(&options.folder, &options.files)?;
    let runs = options.runs.get();
    let mut report = Report::new(format, &inputs, runs);

    let heats = options.heats();
    if !heats.is_empty() {
        let track = prepare(format, &rivals, &inputs, runs)?;
        report.reference_sizes = track.samples.iter().map(|file| file.compressed_size).collect();
        let progress = output::progress(inputs.len() * heats.len());
        for (direction, threads) in heats {
            report.races.push(track.race(direction, threads, &progress)?);
        }
    }
    if options.wants(Part::Stages) {
        let progress = output::progress(inputs.len()).with_message("stages");
        for input in progress.wrap_iter(inputs.iter()) {
            report.stages.push(stages::measure(&files::read(&input.path)?, runs)?);
        }
    }

    if options.json {
        println!("{:#}", report.json());
    } else {
        report.print();
    }
    Ok(())
}

fn prepare<'a>(
    format: &'static Format,
    rivals: &[&'static Contender],
    inputs: &'a [Input],
    runs: usize,
) -> Result<Track<'a>> {
    let metadata = workspace::metadata()?;
    let target = metadata["target_directory"].as_str().context("Cargo names no target folder")?;
    let target = Path::new(target);

    let reference = Program::prepare(format.reference, target)?;
    let mut programs = vec![Program::prepare(&format.ours, target)?];
    for rival in rivals {
        programs.push(Program::prepare(rival, target)?);
    }
    let progress = output::progress(inputs.len()).with_message(format.reference.name);
    let mut samples = Vec::new();
    for input in progress.wrap_iter(inputs.iter()) {
        samples.push(Sample::new(input, &reference, &target.join("bench"))?);
    }
    Ok(Track { programs, reference, samples, runs })
}
