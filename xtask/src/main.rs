//! Alfalfa's checks and benchmarks: `cargo xtask --help`.

mod bench;
mod ci;
mod corpus;
mod cross;
mod files;
mod framing;
mod fuzz;
mod interop;
mod libbz2;
mod measure;
mod output;
mod package;
mod workspace;

use clap::Parser;

/// Alfalfa's checks and benchmarks.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Round-trip files through every codec, and check compressed files against their MANIFEST.tsv
    Corpus(corpus::Options),
    /// Exchange files with bzip2, lbzip2, gzip, ncompress, libtiff and weezl
    Interop(interop::Options),
    /// Time the command beside its rivals
    Bench(bench::Options),
    /// Search for faults with libFuzzer, which takes a C++ compiler
    Fuzz(fuzz::Options),
    /// Install or sanitize our stand-in for libbz2
    #[command(subcommand)]
    Libbz2(libbz2::Task),
    /// Build and test for ARM, 32 bits, big-endian, Windows and WebAssembly
    Cross(cross::Options),
    /// Check the packages, the install from git, and each feature alone
    Package,
    /// Run every check that a change must pass
    Ci,
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Corpus(options) => corpus::run(&options),
        Task::Interop(options) => interop::run(&options),
        Task::Bench(options) => bench::run(&options),
        Task::Fuzz(options) => fuzz::run(&options),
        Task::Libbz2(task) => libbz2::run(&task),
        Task::Cross(options) => cross::run(&options),
        Task::Package => package::run(),
        Task::Ci => ci::run(),
    }
}
