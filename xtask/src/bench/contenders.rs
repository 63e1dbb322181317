//! Who races, and how each is built and called. A new rival or format is a new row of [`FORMATS`].

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use xshell::cmd;

use crate::workspace;

pub(super) struct Format {
    pub(super) name: &'static str,
    pub(super) ours: Contender,
    /// Writes the files that all decompress, reads back what all compress, and sets the size to beat.
    pub(super) reference: &'static Contender,
    /// The rival that people use today, over which the lead is also given alone.
    pub(super) incumbent: &'static str,
    rivals: &'static [Contender],
}

/// A filter from standard input to standard output.
pub(super) struct Contender {
    pub(super) name: &'static str,
    source: Source,
    compress: Option<&'static [&'static str]>,
    decompress: &'static [&'static str],
    /// Without one, it races only on one thread.
    threads_flag: Option<&'static str>,
}

enum Source {
    Ours,
    /// A program of the contender's name.
    Installed,
    /// A driver of the contender's name in alfalfa-bench.
    Crate,
}

const BZIP2: Contender = Contender {
    name: "bzip2",
    source: Source::Installed,
    compress: Some(&["-zc", "-9"]),
    decompress: &["-dc"],
    threads_flag: None,
};

const PBZ2: Contender = Contender {
    name: "pbz2",
    source: Source::Crate,
    compress: Some(&["-z"]),
    decompress: &["-d"],
    threads_flag: Some("-n"),
};

pub(super) const FORMATS: &[Format] = &[Format {
    name: "bz2",
    ours: Contender { name: "alfalfa", source: Source::Ours, threads_flag: Some("-n"), ..BZIP2 },
    reference: &BZIP2,
    incumbent: "lbzip2",
    rivals: &[
        BZIP2,
        Contender { name: "lbzip2", threads_flag: Some("-n"), ..BZIP2 },
        PBZ2,
        Contender { name: "bz2ngrs", threads_flag: None, ..PBZ2 },
        Contender { name: "mibz2", compress: None, ..PBZ2 },
    ],
}];

pub(super) fn format_named(name: &str) -> Result<&'static Format> {
    FORMATS.iter().find(|format| format.name == name).with_context(|| {
        let known: Vec<_> = FORMATS.iter().map(|format| format.name).collect();
        format!("{name} is not one of the formats: {}", known.join(", "))
    })
}

impl Format {
    /// No names means all of them.
    pub(super) fn rivals_named(&self, names: &[String]) -> Result<Vec<&'static Contender>> {
        let known: Vec<_> = self.rivals.iter().map(|rival| rival.name).collect();
        for name in names.iter().filter(|name| *name != "none") {
            ensure!(
                known.contains(&&**name),
                "{name} is not one of the rivals: {}",
                known.join(", ")
            );
        }
        let is_wanted =
            |rival: &&Contender| names.is_empty() || names.iter().any(|n| n == rival.name);
        Ok(self.rivals.iter().filter(is_wanted).collect())
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Compress,
    Decompress,
}

impl Direction {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Compress => "compress",
            Self::Decompress => "decompress",
        }
    }
}

/// A contender that is ready to run.
pub(super) struct Program {
    pub(super) contender: &'static Contender,
    executable: PathBuf,
}

impl Program {
    /// Builds it if need be, under Cargo's folder `target`.
    pub(super) fn prepare(contender: &'static Contender, target: &Path) -> Result<Self> {
        let shell = workspace::shell()?;
        let build = cmd!(shell, "cargo build --quiet --release")
            .quiet()
            .env_remove("RUSTFLAGS")
            .env_remove("CARGO_ENCODED_RUSTFLAGS");
        let name = contender.name;
        let executable = match contender.source {
            Source::Installed => {
                ensure!(workspace::is_installed(name), "{name} is not installed");
                name.into()
            }
            Source::Ours => {
                eprintln!("Building {name}");
                build.args(["--package", "alfalfa-cli", "--target-dir"]).arg(target).run()?;
                target.join("release/alfalfa")
            }
            Source::Crate => {
                eprintln!("Building {name}");
                // Apart, or the two sets of flags would keep rebuilding each other's dependencies.
                let target = target.join("rivals");
                build
                    .args(["--package", "alfalfa-bench", "--features", "rivals", "--target-dir"])
                    .arg(&target)
                    .env("RUSTFLAGS", "-C target-cpu=native")
                    .run()?;
                target.join("release/rival")
            }
        };
        Ok(Self { contender, executable })
    }

    /// `None` if it cannot do this job.
    pub(super) fn command(&self, direction: Direction, threads: usize) -> Option<Command> {
        let contender = self.contender;
        let mut command = Command::new(&self.executable);
        if let Source::Crate = contender.source {
            command.arg(contender.name);
        }
        command.args(match direction {
            Direction::Compress => contender.compress?,
            Direction::Decompress => contender.decompress,
        });
        match contender.threads_flag {
            Some(flag) => _ = command.args([flag, &threads.to_string()]),
            None if threads > 1 => return None,
            None => {}
        }
        Some(command)
    }
}
