//! What takes work only on Windows.

use std::ffi::{CString, OsString};
use std::fs::{self, File, Permissions};
use std::io;
use std::path::{Path, PathBuf};

pub(crate) use std::fs::{
    Metadata, metadata as metadata_at, remove_file, symlink_metadata as entry_at,
};

pub(crate) const NAMES_IGNORE_CASE: bool = false;

/// The shell has expanded the patterns already.
pub(crate) fn arguments_with_patterns_marked() -> Option<Vec<OsString>> {
    None
}

pub(crate) fn expand_if_marked(file: PathBuf) -> Vec<PathBuf> {
    vec![file]
}

pub(crate) fn why_name_is_special(_: &Path) -> Option<&'static str> {
    None
}

/// Elsewhere a whole folder or disk is encrypted, and so the output is if the input is.
pub(crate) fn is_encrypted(_: &Metadata) -> bool {
    false
}

/// The form in which a stop can use a path without allocating.
pub(crate) fn system_name(path: &Path) -> io::Result<CString> {
    Ok(CString::new(path.as_os_str().as_encoded_bytes())?)
}

pub(crate) fn open(path: &Path) -> io::Result<File> {
    File::open(path)
}

pub(crate) fn metadata_of(file: &File) -> io::Result<Metadata> {
    file.metadata()
}

/// Here access goes by the mode.
pub(crate) fn copy_access_list(_: &Metadata, _: &File) -> io::Result<()> {
    Ok(())
}

pub(crate) fn set_permissions(file: &File, permissions: Permissions) -> io::Result<()> {
    file.set_permissions(permissions)
}

/// Replaces `to`. Syncing the folder is what makes it durable.
pub(crate) fn rename(from: &Path, to: &Path, _is_durable: bool) -> io::Result<()> {
    fs::rename(from, to)
}
