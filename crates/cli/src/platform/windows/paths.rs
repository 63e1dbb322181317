//! Paths as the system takes them, and names that are not what they seem.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::windows::ffi::OsStrExt;
use std::os::windows::io::FromRawHandle;
use std::path::{self, Component, Path, Prefix};
use std::ptr;

use windows_sys::Win32::Foundation::{HANDLE, INVALID_HANDLE_VALUE};
use windows_sys::Win32::Storage::FileSystem::{
    CreateFileW, FILE_FLAG_OPEN_REPARSE_POINT, FILE_SHARE_DELETE, FILE_SHARE_READ,
    FILE_SHARE_WRITE, OPEN_EXISTING,
};

pub(super) const SHARE_ALL: u32 = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;

/// A full path in UTF-16, ending in its only NUL. Using it allocates nothing.
pub(crate) struct SystemName(Vec<u16>);

/// The `\\?\` form lifts the limit of 260 characters.
pub(crate) fn system_name(path: &Path) -> io::Result<SystemName> {
    let full = path::absolute(path)?;
    let (prefix, replaced_len) = match full.components().next() {
        Some(Component::Prefix(start)) => match start.kind() {
            Prefix::Disk(_) => (r"\\?\", 0),
            Prefix::UNC(..) => (r"\\?\UNC\", r"\\".len()),
            _ => ("", 0),
        },
        _ => ("", 0),
    };
    let rest = full.as_os_str().encode_wide().skip(replaced_len);
    let mut units: Vec<u16> = prefix.encode_utf16().chain(rest).collect();
    if units.contains(&0) {
        return Err(ErrorKind::InvalidInput.into());
    }
    units.push(0);
    Ok(SystemName(units))
}

impl SystemName {
    pub(super) fn as_ptr(&self) -> *const u16 {
        self.0.as_ptr()
    }

    /// Opens the entry itself, even if it is a link, and keeps nobody else out.
    pub(super) fn open(&self, access: u32) -> io::Result<File> {
        // SAFETY: the name ends in NUL, the null pointers are optional, and the handle is new.
        unsafe {
            file_from(CreateFileW(
                self.as_ptr(),
                access,
                SHARE_ALL,
                ptr::null(),
                OPEN_EXISTING,
                FILE_FLAG_OPEN_REPARSE_POINT,
                ptr::null_mut(),
            ))
        }
    }
}

/// # Safety
/// `handle` must be the answer of the last call, which opens a file.
pub(super) unsafe fn file_from(handle: HANDLE) -> io::Result<File> {
    if handle == INVALID_HANDLE_VALUE {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: it is open, and has no other owner.
    Ok(unsafe { File::from_raw_handle(handle) })
}

/// Why no file can be made or removed under exactly this name, if that is so.
pub(crate) fn why_name_is_special(path: &Path) -> Option<&'static str> {
    // Windows turns `NUL` into `\\.\NUL` here, and `a.` into `a`.
    let full = path::absolute(path).ok()?;
    let mut parts = full.components();
    if let Some(Component::Prefix(start)) = parts.next()
        && let Prefix::DeviceNS(device) = start.kind()
        && (device.eq_ignore_ascii_case("pipe") || full.file_name().is_none())
    {
        return Some("it names a device");
    }
    let name = path.file_name()?;
    if name.as_encoded_bytes().contains(&b':') {
        Some("it names an alternate data stream")
    } else if full.file_name() != Some(name) {
        Some("Windows drops the dot or space at the end of its name")
    } else {
        None
    }
}
