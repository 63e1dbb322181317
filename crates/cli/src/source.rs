//! An input: a file, or standard input.

use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::path::Path;

use crate::failure::Failure;
use crate::platform;

pub(crate) enum Source {
    Stdin,
    /// With its metadata from before it was read.
    File(File, Box<Metadata>),
}

fn cannot_open(error: io::Error) -> Failure {
    Failure::Refused(format!("cannot open: {error}"))
}

/// Refuses what bzip2 will not replace without `-f`. This comes before opening, which could block.
pub(crate) fn check_replaceable(path: &Path) -> Result<(), Failure> {
    let entry = fs::symlink_metadata(path).map_err(cannot_open)?;
    match platform::other_links(&entry) {
        _ if entry.is_dir() => Ok(()),
        _ if !entry.is_file() => Err(Failure::Skipped("not a regular file (-f accepts it)".into())),
        0 => Ok(()),
        links => Err(Failure::Refused(format!("has {links} other hard link(s) (-f accepts it)"))),
    }
}

impl Source {
    pub(crate) fn open(path: &Path) -> Result<Self, Failure> {
        let file = File::open(path).map_err(cannot_open)?;
        let metadata = file.metadata().map_err(cannot_open)?;
        if metadata.is_dir() {
            return Err(Failure::Refused("is a directory".into()));
        }
        Ok(Self::File(file, metadata.into()))
    }

    pub(crate) fn metadata(&self) -> Option<&Metadata> {
        if let Self::File(_, metadata) = self { Some(metadata) } else { None }
    }

    /// The file and its length, if it is a regular one, which can be read twice. Those of /proc
    /// cannot be, and claim to be empty.
    pub(crate) fn regular_file(&self) -> Option<(&File, u64)> {
        match self {
            Self::File(file, metadata) if metadata.is_file() && metadata.len() > 0 => {
                Some((file, metadata.len()))
            }
            _ => None,
        }
    }

    /// Whether `path` still names this file, with the length and modification time that it had.
    pub(crate) fn is_still_at(&self, path: &Path) -> bool {
        let (Some(then), Ok(now)) = (self.metadata(), fs::metadata(path)) else { return false };
        let contents = |file: &Metadata| file.is_file().then(|| (file.len(), file.modified().ok()));
        platform::identity(then).0 == platform::identity(&now).0 && contents(then) == contents(&now)
    }

    /// Whether the file was touched in any way, even by a writer that put its times back.
    pub(crate) fn was_touched(&self) -> bool {
        let Self::File(file, then) = self else { return false };
        then.is_file()
            && !file
                .metadata()
                .is_ok_and(|now| platform::identity(then) == platform::identity(&now))
    }
}

impl Read for &Source {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        match self {
            Source::Stdin => io::stdin().read(buf),
            Source::File(file, _) => Read::read(&mut &*file, buf),
        }
    }
}
