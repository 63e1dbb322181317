//! The calls on files that the standard library lacks, or whose errors it drops.

use std::fs::{File, Metadata, OpenOptions};
use std::io::{self, ErrorKind};
use std::os::fd::IntoRawFd;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::Path;

pub(crate) fn other_links(file: &Metadata) -> u64 {
    file.nlink().saturating_sub(1)
}

/// Which file this is, and when anything about it last changed. No program can set that time back.
pub(crate) fn identity(file: &Metadata) -> ((u64, u64), (i64, i64)) {
    ((file.dev(), file.ino()), (file.ctime(), file.ctime_nsec()))
}

/// Whether the file system lacks the call.
fn is_unsupported(error: &io::Error) -> bool {
    let codes = [libc::EINVAL, libc::ENOSYS, libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOTTY];
    error.kind() == ErrorKind::Unsupported
        || error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

/// Whether the file system lacks the call or forbids it. Neither casts doubt on the data.
pub(crate) fn is_refusal(error: &io::Error) -> bool {
    is_unsupported(error) || error.kind() == ErrorKind::PermissionDenied
}

/// Makes a new file that only its owner can open.
pub(crate) fn create_private(path: &Path) -> io::Result<File> {
    OpenOptions::new().read(true).write(true).create_new(true).mode(0o600).open(path)
}

/// On Apple's systems the standard library asks for `F_FULLFSYNC`, which also empties the drive's
/// cache. SMB and others lack it, but have `fsync`.
fn sync_all(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if cfg!(target_vendor = "apple") && is_unsupported(&error) => {
            Ok(rustix::io::retry_on_intr(|| rustix::fs::fsync(file))?)
        }
        result => result,
    }
}

/// Waits for the disk, where the file system can do so.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    match sync_all(file) {
        Err(error) if is_unsupported(&error) => Ok(()),
        result => result,
    }
}

/// Makes a rename in `folder` durable, where the folder can be opened and synced.
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    let synced = File::open(folder).and_then(|folder| {
        sync_all(&folder)?;
        close(folder)
    });
    match synced {
        // Some systems sync only what is open for writing, which a folder never is.
        Err(error) if is_refusal(&error) || error.raw_os_error() == Some(libc::EBADF) => Ok(()),
        result => result,
    }
}

/// NFS and quotas may report a failed write only here. Dropping a `File` would hide it.
pub(crate) fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor was the file's own, and nothing else closes it.
    match unsafe { libc::close(file.into_raw_fd()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// Renames in one step that fails if `to` exists.
#[cfg(any(target_os = "linux", target_os = "android", target_os = "macos"))]
pub(crate) fn rename_exclusively(from: &Path, to: &Path, _is_durable: bool) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE)?)
}

#[cfg(not(any(target_os = "linux", target_os = "android", target_os = "macos")))]
pub(crate) fn rename_exclusively(_: &Path, _: &Path, _is_durable: bool) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}
