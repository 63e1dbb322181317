//! A temporary name, which is removed unless it is exchanged for the final one.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::console;
use crate::platform::{self, Hold};

/// How many names are tried. A folder that claims to have them all is broken.
const ATTEMPTS: usize = 100;

/// There is one at a time. A signal or a lack of memory removes it too.
pub(crate) struct TemporaryName {
    /// It is as relative as the folder was, since the folders above may not be searchable.
    path: PathBuf,
    exists: bool,
}

impl TemporaryName {
    pub(crate) fn create_in(folder: &Path) -> io::Result<(File, Self)> {
        platform::catch_signals();
        for _ in 0..ATTEMPTS {
            let letters: String = (0..6).map(|_| fastrand::alphanumeric()).collect();
            match Self::create(folder.join(format!(".alfalfa-{letters}.tmp"))) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                result => return result,
            }
        }
        Err(io::Error::other("no temporary name is free"))
    }

    fn create(path: PathBuf) -> io::Result<(File, Self)> {
        // Made first, so that memory cannot run out between creating the file and noting it.
        let noted = platform::system_name(&path)?;
        let hold = Hold::take();
        let file = platform::create_private(&path)?;
        hold.remove_on_stop(Some(noted));
        Ok((file, Self { path, exists: true }))
    }

    /// Unless it `may_replace`, this fails if something has taken the name `to`.
    pub(crate) fn rename(
        mut self,
        to: &Path,
        may_replace: bool,
        is_durable: bool,
    ) -> io::Result<()> {
        let hold = Hold::take();
        if may_replace {
            platform::rename(&self.path, to, is_durable)?;
        } else {
            rename_without_replacing(&self.path, to, is_durable)?;
        }
        hold.remove_on_stop(None);
        self.exists = false;
        Ok(())
    }
}

impl Drop for TemporaryName {
    fn drop(&mut self) {
        if !self.exists {
            return;
        }
        let hold = Hold::take();
        let removed = platform::remove_file(&self.path);
        hold.remove_on_stop(None);
        drop(hold);
        if let Err(error) = removed
            && error.kind() != ErrorKind::NotFound
        {
            let name = self.path.display().to_string();
            console::complain(&name, format!("cannot remove it: {error}"));
        }
    }
}

/// Takes the best way that the file system has. NFS lacks the first, and exFAT under FUSE the
/// second too.
fn rename_without_replacing(from: &Path, to: &Path, is_durable: bool) -> io::Result<()> {
    match platform::rename_exclusively(from, to, is_durable) {
        Err(error) if platform::is_refusal(&error) => {}
        result => return result,
    }
    match fs::hard_link(from, to) {
        Ok(()) => platform::remove_file(from),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Err(error),
        // File systems without links say so in too many ways to list.
        Err(_) => claim_and_rename(from, to),
    }
}

/// An empty file claims the name, so that the rename replaces nobody else's.
fn claim_and_rename(from: &Path, to: &Path) -> io::Result<()> {
    drop(platform::create_private(to)?);
    let Err(error) = fs::rename(from, to) else { return Ok(()) };
    fs::remove_file(to)?;
    // Where a rename never replaces, as over plain SFTP, it needed no claim.
    let never_replaces = platform::is_refusal(&error) || error.kind() == ErrorKind::AlreadyExists;
    if never_replaces { fs::rename(from, to) } else { Err(error) }
}
