//! What the standard library alone can do. The Unix twin of each function says what it is for.

use std::ffi::{OsStr, OsString};
use std::fs::{File, Metadata, OpenOptions, Permissions};
use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;

use crate::status::TROUBLE;

pub(crate) fn words(text: &OsStr) -> Vec<OsString> {
    text.to_string_lossy().split_whitespace().map(OsString::from).collect()
}

pub(crate) fn prepare_for_scarce_memory() {}

pub(crate) fn read_stdin(buf: &mut [u8]) -> io::Result<usize> {
    io::stdin().read(buf)
}

pub(crate) fn wait_for_input(_: Option<&File>, _: Option<std::time::Duration>) -> bool {
    true
}

pub(crate) fn write_stdout(bytes: &[u8]) -> io::Result<usize> {
    io::stdout().write(bytes)
}

pub(crate) fn close_stdout() -> io::Result<()> {
    io::stdout().flush()
}

pub(crate) fn closed_pipe_is_fatal() -> bool {
    true
}

pub(crate) fn exit_on_closed_pipe() -> ! {
    std::process::exit(TROUBLE.into())
}

pub(crate) fn other_links(_: &Metadata) -> u64 {
    0
}

pub(crate) fn identity(_: &Metadata) -> ((u64, u64), (i64, i64)) {
    Default::default()
}

pub(crate) fn is_refusal(error: &io::Error) -> bool {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported)
}

pub(crate) fn create_private(path: &Path) -> io::Result<File> {
    OpenOptions::new().read(true).write(true).create_new(true).open(path)
}

pub(crate) fn copy_group(_: &Metadata, _: &File) -> io::Result<bool> {
    Ok(true)
}

pub(crate) fn copy_owner(_: &Metadata, _: &File) -> io::Result<()> {
    Ok(())
}

pub(crate) fn permissions_for_copy(original: &Metadata, _: bool) -> Permissions {
    original.permissions()
}

pub(crate) fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}

pub(crate) fn sync_folder(_: &Path) -> io::Result<()> {
    Ok(())
}

pub(crate) fn close(_: File) -> io::Result<()> {
    Ok(())
}

pub(crate) fn rename_exclusively(_: &Path, _: &Path, _is_durable: bool) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

pub(crate) fn catch_signals() {}

pub(crate) struct Hold;

impl Hold {
    pub(crate) fn take() -> Self {
        Self
    }

    pub(crate) fn remove_on_stop(&self, _: Option<std::ffi::CString>) {}
}
