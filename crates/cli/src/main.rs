//! The `alfalfa` command.

mod analyze;
mod explain;
mod table;

use std::fs::File;
use std::io::{self, BufRead, Read, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use alfalfa::bzip2::{self, Level, Threads};
use alfalfa::lzw::unix::{self, MaxBits};
use alfalfa::{Compressor, Decompressor, Error, Format};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

const LEVELS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

fn command() -> Command {
    let flag = |name: &'static str, short| Arg::new(name).short(short).action(ArgAction::SetTrue);
    let long = |name: &'static str| Arg::new(name).long(name);
    Command::new("alfalfa")
        .about("Compresses or decompresses, from files or standard input to standard output")
        .args_override_self(true)
        .arg(flag("compress", 'z').help("Compress (the default)"))
        .arg(flag("decompress", 'd').help("Decompress"))
        .arg(flag("test", 't').help("Check the data and write nothing"))
        .arg(flag("stdout", 'c').help("Write to standard output"))
        .arg(flag("keep", 'k').help("Keep the input"))
        .args(LEVELS.iter().zip('1'..).map(|(name, short)| flag(name, short).help("Block size")))
        .arg(Arg::new("threads").short('n').value_parser(value_parser!(usize)).help("Threads"))
        .arg(long("format").value_parser(["bz2", "Z", "pack"]).default_value("bz2"))
        .arg(long("max-bits").value_parser(value_parser!(u8).range(10..=16)))
        .arg(long("analyze").action(ArgAction::SetTrue))
        .arg(long("json").action(ArgAction::SetTrue))
        .arg(long("explain").value_parser(value_parser!(explain::Scheme)))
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

fn process(args: &ArgMatches, name: &str, source: &mut dyn Read) -> io::Result<()> {
    let threads = Threads::count(args.get_one("threads").copied().unwrap_or(0));
    if let Some(&scheme) = args.get_one("explain") {
        return write!(io::stdout(), "{}", explain::explain(scheme, source)?);
    }
    if args.get_flag("analyze") {
        let analysis = analyze::Analysis::of(source, &threads)?;
        return match args.get_flag("json") {
            true => writeln!(io::stdout(), "{}", analysis.to_json(name)),
            false => write!(io::stdout(), "{}", analysis.to_text(name)),
        };
    }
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
    let max_bits = args.get_one("max-bits").copied().and_then(MaxBits::new).unwrap_or_default();
    let compressor = match args.get_one::<String>("format").map(String::as_str) {
        Some("Z") => unix::Compressor::new().max_bits(max_bits).into(),
        Some("pack") => Compressor::new(Format::Pack),
        _ => bzip2::Compressor::new().level(level.unwrap_or_default()).threads(threads).into(),
    };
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
    let run = |name: &str, source: io::Result<Box<dyn Read>>| {
        let Err(error) = source.and_then(|mut source| process(&args, name, &mut source)) else {
            return 0;
        };
        eprintln!("alfalfa: {name}: {error}");
        if error.get_ref().is_some_and(|inner| inner.is::<Error>()) { 2 } else { 1 }
    };
    let Some(paths) = args.get_many::<PathBuf>("FILE") else {
        return run("(stdin)", Ok(Box::new(io::stdin()))).into();
    };
    let status = |path: &PathBuf| {
        run(&path.to_string_lossy(), File::open(path).map(|file| Box::new(file) as _))
    };
    paths.map(status).max().unwrap_or(0u8).into()
}
