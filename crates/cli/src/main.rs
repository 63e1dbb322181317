//! The `alfalfa` command.

use std::fs::File;
use std::io::{self, BufRead, Read, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use alfalfa::bzip2::{Compressor, Decompressor, Error, Level, Threads};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

const LEVELS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

fn command() -> Command {
    let flag = |name: &'static str, short| Arg::new(name).short(short).action(ArgAction::SetTrue);
    Command::new("alfalfa")
        .about("Compresses or decompresses .bz2, from files or standard input to standard output")
        .args_override_self(true)
        .arg(flag("compress", 'z').help("Compress (the default)"))
        .arg(flag("decompress", 'd').help("Decompress"))
        .arg(flag("test", 't').help("Check the data and write nothing"))
        .arg(flag("stdout", 'c').help("Write to standard output"))
        .arg(flag("keep", 'k').help("Keep the input"))
        .args(LEVELS.iter().zip('1'..).map(|(name, short)| flag(name, short).help("Block size")))
        .arg(Arg::new("threads").short('n').value_parser(value_parser!(usize)).help("Threads"))
        .arg(Arg::new("FILE").action(ArgAction::Append).value_parser(value_parser!(PathBuf)))
}

fn pump(reader: &mut impl BufRead, sink: &mut dyn Write) -> io::Result<()> {
    loop {
        let piece = reader.fill_buf()?;
        let len = piece.len();
        if len == 0 {
            return sink.flush();
        }
        sink.write_all(piece)?;
        reader.consume(len);
    }
}

fn process(args: &ArgMatches, source: &mut dyn Read) -> io::Result<()> {
    let threads = Threads::count(args.get_one("threads").copied().unwrap_or(0));
    if args.get_flag("test") || args.get_flag("decompress") {
        let sink: &mut dyn Write =
            if args.get_flag("test") { &mut io::sink() } else { &mut io::stdout() };
        let mut reader = Decompressor::new().threads(threads).reader(source);
        pump(&mut reader, sink)?;
        if let Some(offset) = reader.codec().trailing_offset() {
            eprintln!("alfalfa: ignored trailing bytes from byte {offset} on");
        }
        return Ok(());
    }
    let given = (1..).zip(LEVELS).filter(|(_, name)| args.get_flag(name));
    let level = given.max_by_key(|(_, name)| args.index_of(name)).and_then(|(n, _)| Level::new(n));
    let compressor = Compressor::new().level(level.unwrap_or_default()).threads(threads);
    pump(&mut compressor.reader(source), &mut io::stdout())
}

fn main() -> ExitCode {
    let args = match command().try_get_matches() {
        Ok(args) => args,
        Err(error) => {
            let _ = error.print();
            return u8::from(error.use_stderr()).into();
        }
    };
    let report = |name: &dyn std::fmt::Display, result: io::Result<()>| {
        let Err(error) = result else { return 0 };
        eprintln!("alfalfa: {name}: {error}");
        if error.get_ref().is_some_and(|inner| inner.is::<Error>()) { 2 } else { 1 }
    };
    let Some(paths) = args.get_many::<PathBuf>("FILE") else {
        return report(&"(stdin)", process(&args, &mut io::stdin())).into();
    };
    let status = |path: &PathBuf| {
        report(&path.display(), File::open(path).and_then(|mut file| process(&args, &mut file)))
    };
    paths.map(status).max().unwrap_or(0u8).into()
}
