//! Syncing, closing, renaming and removing.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::IntoRawHandle;
use std::path::Path;

use windows_sys::Win32::Foundation::{
    CloseHandle, ERROR_CALL_NOT_IMPLEMENTED, ERROR_INVALID_FUNCTION, ERROR_INVALID_PARAMETER,
    ERROR_NOT_SUPPORTED, ERROR_SHARING_VIOLATION,
};
use windows_sys::Win32::Storage::FileSystem::{
    FILE_FLAG_BACKUP_SEMANTICS, MOVEFILE_REPLACE_EXISTING, MOVEFILE_WRITE_THROUGH, MoveFileExW,
};

use super::metadata::{entry_at, other_links};
use super::paths::system_name;
use super::{check, flags, has_code};

pub(super) fn is_unsupported(error: &io::Error) -> bool {
    let codes = [
        ERROR_CALL_NOT_IMPLEMENTED,
        ERROR_INVALID_FUNCTION,
        ERROR_INVALID_PARAMETER,
        ERROR_NOT_SUPPORTED,
    ];
    has_code(error, &codes)
}

pub(crate) fn is_refusal(error: &io::Error) -> bool {
    is_unsupported(error) || error.kind() == ErrorKind::PermissionDenied
}

/// A folder opens too, as on Unix, so that it can be refused for what it is.
pub(crate) fn open(path: &Path) -> io::Result<File> {
    OpenOptions::new().read(true).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(path)
}

pub(crate) fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if is_unsupported(&error) => Ok(()),
        result => result,
    }
}

/// Not every way of naming a file can be written through, so the folder is flushed as well.
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    let opened =
        OpenOptions::new().write(true).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(folder);
    match opened.and_then(|folder| folder.sync_all()) {
        Err(error) if is_refusal(&error) || has_code(&error, &[ERROR_SHARING_VIOLATION]) => Ok(()),
        result => result,
    }
}

pub(crate) fn close(file: File) -> io::Result<()> {
    // SAFETY: the handle was the file's own, and nothing else closes it.
    check(unsafe { CloseHandle(file.into_raw_handle()) })
}

pub(crate) fn remove_file(path: &Path) -> io::Result<()> {
    flags::remove(&system_name(path)?)
}

pub(crate) fn rename_exclusively(from: &Path, to: &Path, is_durable: bool) -> io::Result<()> {
    move_file(from, to, 0, is_durable)
}

/// Replaces even a read-only file.
pub(crate) fn rename(from: &Path, to: &Path, is_durable: bool) -> io::Result<()> {
    let replace = || match move_file(from, to, MOVEFILE_REPLACE_EXISTING, is_durable) {
        // The standard library can replace a file that is open, where the system allows it.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => fs::rename(from, to),
        result => result,
    };
    let old = system_name(to)?;
    let Some(old_flags) = flags::of_read_only(&old) else { return replace() };
    if other_links(&entry_at(to)?) == 0 {
        return flags::while_writable(&old, old_flags, replace);
    }
    // The other links must get their flag back. An open handle would block the rename, so the old
    // file is reached through one more link.
    let spare_path = from.with_extension("old.tmp");
    let spare = system_name(&spare_path)?;
    fs::hard_link(to, &spare_path)?;
    let replaced = flags::while_writable(&old, old_flags, replace);
    let restored = flags::set(&spare, old_flags);
    replaced.and(restored).and(flags::remove(&spare))
}

fn move_file(from: &Path, to: &Path, options: u32, is_durable: bool) -> io::Result<()> {
    let from = system_name(from)?;
    let to = system_name(to)?;
    let options = if is_durable { options | MOVEFILE_WRITE_THROUGH } else { options };
    // SAFETY: both names end in NUL.
    check(unsafe { MoveFileExW(from.as_ptr(), to.as_ptr(), options) })
}
