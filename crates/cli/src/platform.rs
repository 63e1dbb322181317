//! What differs between Unix and other systems.

#[cfg(not(unix))]
pub(crate) use other::*;
#[cfg(unix)]
pub(crate) use unix::*;

#[cfg(unix)]
mod unix {
    use std::ffi::{OsStr, OsString};
    use std::fs::{File, Metadata};
    use std::io::{self, ErrorKind};
    use std::os::fd::AsFd;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::MetadataExt;
    use std::path::Path;

    use signal_hook::consts::{SIGHUP, SIGINT, SIGPIPE, SIGTERM, SIGXFSZ};

    pub(crate) fn words(text: &OsStr) -> Vec<OsString> {
        let words = text.as_bytes().split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        words.map(|word| OsStr::from_bytes(word).into()).collect()
    }

    /// Standard output without the line buffer, which would scan and split every write.
    pub(crate) fn raw_stdout() -> io::Result<File> {
        Ok(io::stdout().as_fd().try_clone_to_owned()?.into())
    }

    pub(crate) fn other_links(file: &Metadata) -> u64 {
        file.nlink().saturating_sub(1)
    }

    /// Which file this is, and when anything about it last changed. No program can set that time back.
    pub(crate) fn identity(file: &Metadata) -> ((u64, u64), (i64, i64)) {
        ((file.dev(), file.ino()), (file.ctime(), file.ctime_nsec()))
    }

    /// Only root may give files away, so failing is usual. Then the group alone may still be possible.
    pub(crate) fn try_to_copy_owner(from: &Metadata, to: &File) {
        let set = |owner| std::os::unix::fs::fchown(to, owner, Some(from.gid()));
        let _ = set(Some(from.uid())).or_else(|_| set(None));
    }

    /// Makes a rename in `folder` durable, where the folder can be opened and its file system can do so.
    pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
        File::open(folder).and_then(|folder| folder.sync_all()).or_else(|error| {
            match error.kind() {
                ErrorKind::PermissionDenied | ErrorKind::InvalidInput | ErrorKind::Unsupported => {
                    Ok(())
                }
                _ => Err(error),
            }
        })
    }

    /// Calls `handler`, on a thread that otherwise sleeps, when the process is asked to stop.
    pub(crate) fn on_termination(handler: fn()) -> io::Result<()> {
        // Catching SIGXFSZ turns a passed file size limit into an ordinary write error.
        let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGHUP, SIGXFSZ])?;
        let watch =
            move || signals.forever().filter(|&signal| signal != SIGXFSZ).for_each(|_| handler());
        std::thread::Builder::new().spawn(watch).map(drop)
    }

    /// Ends as other filters do, which shells and tar know not to complain about.
    pub(crate) fn exit_on_closed_pipe() -> ! {
        let _ = signal_hook::low_level::emulate_default_handler(SIGPIPE);
        std::process::exit(crate::failure::TROUBLE.into())
    }
}

#[cfg(not(unix))]
mod other {
    use std::ffi::{OsStr, OsString};
    use std::fs::{File, Metadata};
    use std::io;
    use std::path::Path;

    pub(crate) fn words(text: &OsStr) -> Vec<OsString> {
        text.to_string_lossy().split_whitespace().map(OsString::from).collect()
    }

    pub(crate) fn raw_stdout() -> io::Result<io::Stdout> {
        Ok(io::stdout())
    }

    pub(crate) fn other_links(_: &Metadata) -> u64 {
        0
    }

    pub(crate) fn identity(_: &Metadata) -> ((u64, u64), (i64, i64)) {
        Default::default()
    }

    pub(crate) fn try_to_copy_owner(_: &Metadata, _: &File) {}

    pub(crate) fn sync_folder(_: &Path) -> io::Result<()> {
        Ok(())
    }

    pub(crate) fn on_termination(_: fn()) -> io::Result<()> {
        Ok(())
    }

    pub(crate) fn exit_on_closed_pipe() -> ! {
        std::process::exit(crate::failure::TROUBLE.into())
    }
}
