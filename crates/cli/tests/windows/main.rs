//! The command on Windows, or under Wine.
#![cfg(windows)]

mod access;
mod console;
mod folder;
mod names;
mod read_only;
mod safety;
mod streams;
mod system;
mod wildcards;
