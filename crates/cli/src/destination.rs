//! An output file, which gets its name only when it is whole.
//!
//! It is written under a temporary name in the same folder, closed, and renamed. So a failure leaves
//! under the final name either what it held before or the whole output.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use crate::failure::Failure;
use crate::platform;
use crate::temporary::TemporaryName;

/// There is one at a time.
pub(crate) struct Destination {
    pub(crate) file: File,
    temporary: TemporaryName,
    path: PathBuf,
    /// Whether something has the name already, which `-f` lets go.
    pub(crate) replaces: bool,
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

fn cannot_create(path: &Path, why: impl std::fmt::Display) -> String {
    format!("cannot create {}: {why}", path.display())
}

impl Destination {
    pub(crate) fn create(path: PathBuf, may_replace: bool) -> Result<Self, Failure> {
        let refuse = |why: &dyn std::fmt::Display| Failure::Refused(cannot_create(&path, why));
        if let Some(why) = platform::why_name_is_special(&path) {
            return Err(refuse(&why));
        }
        let replaces = match fs::symlink_metadata(&path) {
            Ok(entry) if entry.is_dir() => return Err(refuse(&"it is a directory")),
            Ok(_) if !may_replace => return Err(refuse(&"it already exists (-f replaces it)")),
            Ok(_) => true,
            Err(error) if error.kind() == io::ErrorKind::NotFound => false,
            Err(error) => return Err(refuse(&error)),
        };
        let (file, temporary) =
            TemporaryName::create_in(folder_of(&path)).map_err(|error| refuse(&error))?;
        Ok(Self { file, temporary, path, replaces })
    }

    /// Gives it its name. If `is_durable`, the data and the name are both on the disk afterwards.
    pub(crate) fn commit(self, is_durable: bool) -> Result<(), Failure> {
        if is_durable {
            platform::sync(&self.file).map_err(Failure::writing)?;
        }
        platform::close(self.file).map_err(Failure::writing)?;
        self.temporary
            .rename(&self.path, self.replaces, is_durable)
            .map_err(|error| Failure::Io(cannot_create(&self.path, error)))?;
        if is_durable {
            platform::sync_folder(folder_of(&self.path)).map_err(|error| {
                Failure::Io(format!("cannot sync the folder of {}: {error}", self.path.display()))
            })?;
        }
        Ok(())
    }
}
