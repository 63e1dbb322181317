//! Who may open an output: only its maker while it is written, and then whoever may open the input.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::windows::io::AsRawHandle;
use std::path::Path;
use std::ptr;

use windows_sys::Win32::Foundation::{GENERIC_READ, GENERIC_WRITE};
use windows_sys::Win32::Security::SECURITY_ATTRIBUTES;
use windows_sys::Win32::Storage::FileSystem::{
    CREATE_NEW, CreateFileW, DELETE, FILE_FLAG_OPEN_REPARSE_POINT, ReOpenFile, WRITE_DAC,
};

use super::descriptor::Descriptor;
use super::files::is_unsupported;
use super::metadata::Metadata;
use super::paths::{SHARE_ALL, file_from, system_name};
use super::stop::Hold;

/// The file is shared for deletion, so that a stop can remove it while it is open.
pub(crate) fn create_private(path: &Path) -> io::Result<File> {
    let name = system_name(path)?;
    let private = Descriptor::private()?;
    let security = SECURITY_ATTRIBUTES {
        nLength: size_of::<SECURITY_ATTRIBUTES>() as u32,
        lpSecurityDescriptor: private.as_ptr(),
        bInheritHandle: false.into(),
    };
    // SAFETY: the name ends in NUL, the descriptor outlives the call, and the handle is new.
    let create = |access| unsafe {
        file_from(CreateFileW(
            name.as_ptr(),
            access,
            SHARE_ALL,
            &security,
            CREATE_NEW,
            // A link that leads nowhere must count as a name that is taken.
            FILE_FLAG_OPEN_REPARSE_POINT,
            ptr::null_mut(),
        ))
    };
    match create(GENERIC_READ | GENERIC_WRITE | WRITE_DAC) {
        // A share may let files be written, but not their access lists.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            create(GENERIC_READ | GENERIC_WRITE)
        }
        result => result,
    }
}

/// If this fails, `copy` stays private.
pub(crate) fn copy_access_list(original: &Metadata, copy: &File) -> io::Result<()> {
    let list = match &original.access_list {
        Some(Ok(list)) => list,
        Some(Err(error)) if !is_unsupported(error) => {
            return Err(io::Error::new(error.kind(), error.to_string()));
        }
        _ => return Ok(()),
    };
    // The list of someone else's file may forbid us to rename or remove the copy. A stop must not
    // meet it in that state.
    let _hold = Hold::take();
    list.apply_to(copy)?;
    // SAFETY: the handle is open, and the one that it gives is new.
    match unsafe { file_from(ReOpenFile(copy.as_raw_handle(), DELETE, SHARE_ALL, 0)) } {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            Descriptor::private()?.apply_to(copy).and(Err(error))
        }
        _ => Ok(()),
    }
}

/// A file's group gives no access on Windows.
pub(crate) fn copy_group(_: &Metadata, _: &File) -> io::Result<bool> {
    Ok(true)
}

/// Giving a file away takes a privilege that even administrators have switched off.
pub(crate) fn copy_owner(_: &Metadata, _: &File) -> io::Result<()> {
    Ok(())
}
