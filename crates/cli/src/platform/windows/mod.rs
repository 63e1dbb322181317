//! The boundary with Windows. The twin in `unix` or `plain` of each function says what it is for.
#![allow(unsafe_code)]

mod access;
mod descriptor;
mod events;
mod files;
mod flags;
mod metadata;
mod paths;
mod stop;
#[cfg(test)]
mod stop_tests;
mod streams;
mod wildcards;

use std::ffi::{OsStr, OsString};
use std::io;
use std::os::windows::ffi::{OsStrExt, OsStringExt};

pub(crate) use access::{copy_access_list, copy_group, copy_owner, create_private};
pub(crate) use events::catch_signals;
pub(crate) use files::{
    close, is_refusal, open, remove_file, rename, rename_exclusively, sync, sync_folder,
};
pub(crate) use flags::{permissions_for_copy, set_permissions};
pub(crate) use metadata::{
    Metadata, entry_at, identity, is_encrypted, metadata_at, metadata_of, other_links,
};
pub(crate) use paths::{system_name, why_name_is_special};
pub(crate) use stop::Hold;
pub(super) use stop::{for_want_of_memory, note_refused_memory};
pub(crate) use streams::{
    close_stdout, closed_pipe_is_fatal, exit_on_closed_pipe, read_stdin, wait_for_input,
    write_stdout,
};
pub(crate) use wildcards::{arguments_with_patterns_marked, expand_if_marked};

pub(crate) const NAMES_IGNORE_CASE: bool = true;

/// The allocator does all that can be done, and needs no setting up.
pub(crate) fn prepare_for_scarce_memory() {}

pub(crate) fn words(text: &OsStr) -> Vec<OsString> {
    let units: Vec<u16> = text.encode_wide().collect();
    let is_space = |&unit: &u16| u8::try_from(unit).is_ok_and(|byte| byte.is_ascii_whitespace());
    units.split(is_space).filter(|word| !word.is_empty()).map(OsString::from_wide).collect()
}

/// For the calls that answer 0 when they fail. It allocates nothing.
fn check(answer: i32) -> io::Result<()> {
    if answer == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

fn has_code(error: &io::Error, codes: &[u32]) -> bool {
    error.raw_os_error().is_some_and(|code| codes.contains(&code.cast_unsigned()))
}
