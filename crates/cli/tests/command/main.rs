//! The command, run as people run it. The shell lines lean on /proc, /dev/full and GNU tools.
#![cfg(target_os = "linux")]

mod differences;
mod drop_in;
mod extras;
mod failing_calls;
mod file_systems;
mod hosts;
mod messages;
mod readme;
mod safety;
mod sandbox;
mod streams;
mod teaching;
