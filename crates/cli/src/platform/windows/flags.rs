//! A file's flags, and getting past the read-only one. Nothing here allocates, so a stop can use it.
//!
//! Windows will not remove or replace a read-only file. Newer versions have a way to insist, but not
//! on FAT or on every share. Clearing the flag first works everywhere.

use std::fs::File;
use std::io;
use std::os::windows::io::AsRawHandle;

use windows_sys::Win32::Storage::FileSystem::{
    DeleteFileW, FILE_ATTRIBUTE_ARCHIVE, FILE_ATTRIBUTE_HIDDEN, FILE_ATTRIBUTE_NORMAL,
    FILE_ATTRIBUTE_NOT_CONTENT_INDEXED, FILE_ATTRIBUTE_READONLY, FILE_ATTRIBUTE_SYSTEM,
    FILE_BASIC_INFO, FILE_WRITE_ATTRIBUTES, FileBasicInfo, GetFileAttributesW,
    INVALID_FILE_ATTRIBUTES, SetFileAttributesW, SetFileInformationByHandle,
};

use super::check;
use super::metadata::Metadata;
use super::paths::SystemName;

/// The others tell how a file is stored, and not what its owner wants.
const COPIED: u32 = FILE_ATTRIBUTE_READONLY
    | FILE_ATTRIBUTE_HIDDEN
    | FILE_ATTRIBUTE_SYSTEM
    | FILE_ATTRIBUTE_NOT_CONTENT_INDEXED;

/// A new file has not been backed up, which the archive flag says.
pub(crate) fn permissions_for_copy(original: &Metadata, _: bool) -> u32 {
    (original.flags & COPIED) | FILE_ATTRIBUTE_ARCHIVE
}

pub(crate) fn set_permissions(file: &File, flags: u32) -> io::Result<()> {
    // A time of zero is left as it is.
    let info = FILE_BASIC_INFO { FileAttributes: flags, ..Default::default() };
    let len = size_of_val(&info) as u32;
    // SAFETY: the handle is open, and the class, the pointer and the length are those of `info`.
    check(unsafe {
        SetFileInformationByHandle(
            file.as_raw_handle(),
            FileBasicInfo,
            (&raw const info).cast(),
            len,
        )
    })
}

/// All the flags of the entry, if the read-only one is among them.
pub(super) fn of_read_only(name: &SystemName) -> Option<u32> {
    // SAFETY: the name ends in NUL.
    let flags = unsafe { GetFileAttributesW(name.as_ptr()) };
    (flags != INVALID_FILE_ATTRIBUTES && flags & FILE_ATTRIBUTE_READONLY != 0).then_some(flags)
}

pub(super) fn set(name: &SystemName, flags: u32) -> io::Result<()> {
    // SAFETY: the name ends in NUL.
    check(unsafe { SetFileAttributesW(name.as_ptr(), flags) })
}

/// Runs `action` with the read-only flag cleared, and puts `flags` back if it fails.
pub(super) fn while_writable(
    name: &SystemName,
    flags: u32,
    action: impl FnOnce() -> io::Result<()>,
) -> io::Result<()> {
    // "Normal" is ignored beside other flags, and keeps the value from being zero.
    set(name, (flags & !FILE_ATTRIBUTE_READONLY) | FILE_ATTRIBUTE_NORMAL)?;
    action().inspect_err(|_| drop(set(name, flags)))
}

/// Removes a name, even of a file that is read-only or that this process has open.
pub(super) fn remove(name: &SystemName) -> io::Result<()> {
    // SAFETY: the name ends in NUL.
    let delete = || check(unsafe { DeleteFileW(name.as_ptr()) });
    let Err(error) = delete() else { return Ok(()) };
    let Some(flags) = of_read_only(name) else { return Err(error) };
    while_writable(name, flags, || {
        // Other hard links share the flags, and only a handle reaches them once this name is gone.
        let file = name.open(FILE_WRITE_ATTRIBUTES);
        delete()?;
        // The name is gone whatever comes of this.
        let _ = file.and_then(|file| set_permissions(&file, flags));
        Ok(())
    })
}
