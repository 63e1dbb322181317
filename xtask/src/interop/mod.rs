//! Checks against other people's programs. A new check is a new row of [`CHECKS`].

mod bz2;
mod damage;
mod exchange;
mod libtiff;
mod pack;
mod spark;
mod unix;
mod weezl;

use anyhow::{Result, ensure};

use crate::{output, workspace};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Check and time Apache Spark instead, which takes Java and python3, and installs PySpark
    #[arg(long)]
    spark: bool,
}

struct Check {
    program: &'static str,
    claim: &'static str,
    /// Takes the program, and gives the number of cases that passed.
    run: fn(&str) -> Result<usize>,
}

const CHECKS: &[Check] = &[
    Check { program: "bzip2", claim: "reads what we write", run: bz2::they_read_ours },
    Check { program: "bzip2", claim: "writes what we read", run: bz2::we_read_theirs },
    Check { program: "bzip2", claim: "agrees on joined streams", run: bz2::joined_streams },
    Check { program: "bzip2", claim: "agrees on damaged files", run: bz2::same_verdicts },
    Check { program: "lbzip2", claim: "reads what we write", run: bz2::they_read_ours },
    Check { program: "lbzip2", claim: "writes what we read", run: bz2::we_read_theirs },
    Check { program: "lbzip2", claim: "agrees on joined streams", run: bz2::joined_streams },
    Check { program: "gzip", claim: "reads the .Z that we write", run: unix::they_read_ours },
    Check { program: "gzip", claim: "reads the pack that we write", run: pack::they_read_ours },
    Check { program: "compress", claim: "reads what we write", run: unix::they_read_ours },
    Check { program: "compress", claim: "writes what we read", run: unix::we_read_theirs },
    Check { program: "tiffcp", claim: "reads what we write", run: libtiff::they_read_ours },
    Check { program: "tiffcp", claim: "writes what we read", run: libtiff::we_read_theirs },
    Check {
        program: "cargo",
        claim: "builds weezl, which reads what we write",
        run: weezl::they_read_ours,
    },
    Check {
        program: "cargo",
        claim: "builds weezl, which writes what we read",
        run: weezl::we_read_theirs,
    },
];

pub(crate) fn run(options: &Options) -> Result<()> {
    if options.spark {
        return spark::run();
    }
    run_requiring_tools(std::env::var_os("CI").is_some())
}

pub(crate) fn run_requiring_tools(required: bool) -> Result<()> {
    let progress = output::progress(CHECKS.len());
    let mut failures = 0;
    for Check { program, claim, run } in progress.wrap_iter(CHECKS.iter()) {
        progress.set_message(format!("{program} {claim}"));
        let outcome = if workspace::is_installed(program) {
            let result = run(program);
            failures += usize::from(result.is_err());
            match result {
                Ok(cases) => format!("passed, {cases} cases"),
                Err(error) => format!("FAILED: {error:#}"),
            }
        } else {
            failures += usize::from(required);
            format!("NOT CHECKED: {program} is not installed")
        };
        progress.suspend(|| println!("{program} {claim}: {outcome}"));
    }
    ensure!(failures == 0, "{failures} of {} checks did not pass", CHECKS.len());
    Ok(())
}
