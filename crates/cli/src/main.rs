//! The `alfalfa` command.

mod analyze;
mod args;
mod console;
mod destination;
mod explain;
mod failure;
mod flags;
mod list;
mod meter;
mod names;
mod parts;
mod platform;
mod session;
mod source;
mod table;
mod transfer;

use std::process::ExitCode;

use args::Request;

fn main() -> ExitCode {
    let status = match args::parse() {
        Ok(Request::Work(settings)) => session::run(&settings),
        Ok(Request::Print(text)) => match console::print(&text) {
            Ok(()) => 0,
            Err(failure) => failure.report("(stdout)", false),
        },
        Err(usage) => {
            console::note(usage.trim_end());
            failure::TROUBLE
        }
    };
    status.into()
}
