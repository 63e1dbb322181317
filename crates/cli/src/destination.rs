//! An output file, which gets its name only when it is whole.
//!
//! It is written under a temporary name in the same folder, and renamed. So at every moment the final
//! name holds either what it held before or the whole output.

use std::fs::{self, File, FileTimes, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use crate::failure::{Failure, TROUBLE};
use crate::{console, platform};

/// The temporary name, which is removed when it is dropped. It is here so that a signal can do that.
static UNFINISHED: Mutex<Unfinished> = Mutex::new(Unfinished { name: None, is_watched: false });

struct Unfinished {
    name: Option<TempPath>,
    is_watched: bool,
}

fn unfinished() -> MutexGuard<'static, Unfinished> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn abandon_and_exit() {
    // The lock is held to the end, so that no other output is begun or named.
    let mut unfinished = unfinished();
    unfinished.name = None;
    console::note("alfalfa: stopped by a signal");
    std::process::exit(TROUBLE.into());
}

/// There is one at a time.
pub(crate) struct Destination {
    pub(crate) file: File,
    path: PathBuf,
    /// Whether something has the name already, which `-f` lets go.
    pub(crate) replaces: bool,
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

impl Destination {
    pub(crate) fn create(path: PathBuf, may_replace: bool) -> Result<Self, Failure> {
        let refuse = |why: &dyn std::fmt::Display| {
            Failure::Refused(format!("cannot create {}: {why}", path.display()))
        };
        let replaces = match fs::symlink_metadata(&path) {
            Ok(entry) if entry.is_dir() => return Err(refuse(&"it is a directory")),
            Ok(_) if !may_replace => return Err(refuse(&"it already exists (-f replaces it)")),
            Ok(_) => true,
            Err(error) if error.kind() == io::ErrorKind::NotFound => false,
            Err(error) => return Err(refuse(&error)),
        };
        let mut unfinished = unfinished();
        if !unfinished.is_watched {
            platform::on_termination(abandon_and_exit).map_err(|error| refuse(&error))?;
            unfinished.is_watched = true;
        }
        let temporary = tempfile::Builder::new()
            .prefix(".alfalfa-")
            .suffix(".tmp")
            .tempfile_in(folder_of(&path));
        let (file, name) = temporary.map_err(|error| refuse(&error.kind()))?.into_parts();
        unfinished.name = Some(name);
        Ok(Self { file, path, replaces })
    }

    /// Gives it the mode, owner and times of `original`.
    pub(crate) fn imitate(&self, original: &Metadata) -> io::Result<()> {
        self.file.set_times(
            FileTimes::new().set_accessed(original.accessed()?).set_modified(original.modified()?),
        )?;
        // In bzip2's order, in which setting the owner clears the set-user-ID bit.
        self.file.set_permissions(original.permissions())?;
        platform::try_to_copy_owner(original, &self.file);
        Ok(())
    }

    /// Gives it its name. If `is_durable`, the data and the name are both on the disk afterwards.
    pub(crate) fn commit(self, is_durable: bool) -> io::Result<()> {
        if is_durable {
            self.file.sync_all()?;
        }
        {
            let mut unfinished = unfinished();
            let name = unfinished.name.take().expect("it was set on creation");
            let renamed = if self.replaces {
                name.persist(&self.path)
            } else {
                name.persist_noclobber(&self.path)
            };
            renamed.map_err(|failed| failed.error)?;
        }
        if is_durable { platform::sync_folder(folder_of(&self.path)) } else { Ok(()) }
    }
}

impl Drop for Destination {
    fn drop(&mut self) {
        unfinished().name = None;
    }
}
