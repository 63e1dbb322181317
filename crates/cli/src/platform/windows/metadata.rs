//! What is known about a file. The standard library's metadata lacks its identity and its links,
//! fails on devices, and takes a pipe for a regular file.

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind};
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::AsRawHandle;
use std::path::Path;
use std::time::SystemTime;

use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, FILE_ATTRIBUTE_ENCRYPTED, FILE_BASIC_INFO,
    FILE_FLAG_BACKUP_SEMANTICS, FILE_FLAG_OPEN_REPARSE_POINT, FILE_ID_INFO, FILE_READ_ATTRIBUTES,
    FILE_TYPE_DISK, FileBasicInfo, FileIdInfo, GetFileInformationByHandle,
    GetFileInformationByHandleEx, GetFileType,
};

use super::check;
use super::descriptor::Descriptor;

/// The default is that of a device or a pipe, of which nothing is known.
#[derive(Default)]
pub(crate) struct Metadata {
    standard: Option<std::fs::Metadata>,
    /// The volume, and the file's number on it.
    id: (u64, u128),
    change_time: i64,
    links: u32,
    pub(super) flags: u32,
    /// Only for a file on a disk that is open for reading.
    pub(super) access_list: Option<io::Result<Descriptor>>,
}

impl Metadata {
    pub(crate) fn is_file(&self) -> bool {
        self.standard.as_ref().is_some_and(|file| file.is_file())
    }

    pub(crate) fn is_dir(&self) -> bool {
        self.standard.as_ref().is_some_and(|file| file.is_dir())
    }

    pub(crate) fn len(&self) -> u64 {
        self.standard.as_ref().map_or(0, |file| file.len())
    }

    pub(crate) fn accessed(&self) -> io::Result<SystemTime> {
        self.standard.as_ref().ok_or(ErrorKind::Unsupported)?.accessed()
    }

    pub(crate) fn modified(&self) -> io::Result<SystemTime> {
        self.standard.as_ref().ok_or(ErrorKind::Unsupported)?.modified()
    }
}

pub(crate) fn metadata_of(file: &File) -> io::Result<Metadata> {
    // The times are taken first, since Wine reads the file to tell its type.
    let queried = query(file);
    // SAFETY: the handle is open.
    if unsafe { GetFileType(file.as_raw_handle()) } != FILE_TYPE_DISK {
        return Ok(Metadata::default());
    }
    let mut metadata = queried?;
    metadata.access_list = metadata.is_file().then(|| Descriptor::of(file));
    Ok(metadata)
}

pub(crate) fn metadata_at(path: &Path) -> io::Result<Metadata> {
    query_path(path, 0)
}

pub(crate) fn entry_at(path: &Path) -> io::Result<Metadata> {
    query_path(path, FILE_FLAG_OPEN_REPARSE_POINT)
}

pub(crate) fn other_links(file: &Metadata) -> u64 {
    file.links.saturating_sub(1).into()
}

pub(crate) fn is_encrypted(file: &Metadata) -> bool {
    file.flags & FILE_ATTRIBUTE_ENCRYPTED != 0
}

pub(crate) fn identity(file: &Metadata) -> ((u64, u128), i64) {
    (file.id, file.change_time)
}

fn query_path(path: &Path, options: u32) -> io::Result<Metadata> {
    // Backup semantics let a folder be opened too.
    let options = options | FILE_FLAG_BACKUP_SEMANTICS;
    query(&OpenOptions::new().access_mode(FILE_READ_ATTRIBUTES).custom_flags(options).open(path)?)
}

fn query(file: &File) -> io::Result<Metadata> {
    let handle = file.as_raw_handle();
    let mut info = BY_HANDLE_FILE_INFORMATION::default();
    // SAFETY: the handle is open, and the pointer is to a live value of the right type.
    check(unsafe { GetFileInformationByHandle(handle, &mut info) })?;
    let short_number = (u128::from(info.nFileIndexHigh) << 32) | u128::from(info.nFileIndexLow);
    // SAFETY: each class goes with its type.
    let (long_id, basic) = unsafe {
        (ask::<FILE_ID_INFO>(file, FileIdInfo), ask::<FILE_BASIC_INFO>(file, FileBasicInfo))
    };
    Ok(Metadata {
        standard: Some(file.metadata()?),
        // ReFS needs the long number, and FAT has only the short one.
        id: long_id.map_or((info.dwVolumeSerialNumber.into(), short_number), |id| {
            (id.VolumeSerialNumber, u128::from_le_bytes(id.FileId.Identifier))
        }),
        change_time: basic.map_or(0, |basic| basic.ChangeTime),
        links: info.nNumberOfLinks,
        flags: info.dwFileAttributes,
        access_list: None,
    })
}

/// `None` where the file system has no answer.
///
/// # Safety
/// `T` must be the structure that `class` fills in.
unsafe fn ask<T: Default>(file: &File, class: i32) -> Option<T> {
    let mut answer = T::default();
    let len = size_of::<T>() as u32;
    // SAFETY: the handle is open, and the pointer and the length are those of `answer`.
    let result = unsafe {
        GetFileInformationByHandleEx(file.as_raw_handle(), class, (&raw mut answer).cast(), len)
    };
    check(result).ok().map(|()| answer)
}

/// Wine cannot encrypt a file, so the flag is made up.
#[test]
fn an_encrypted_input_is_not_copied_to_a_plain_output() {
    let output = tempfile::tempfile().unwrap();
    let check = |flags| {
        let metadata = Metadata { flags, ..metadata_of(&output).unwrap() };
        let input = crate::source::Source::File(output.try_clone().unwrap(), metadata.into());
        input.check_encryption_is_kept(&output)
    };
    assert!(check(0).is_ok());
    assert!(check(FILE_ATTRIBUTE_ENCRYPTED).is_err());
}
