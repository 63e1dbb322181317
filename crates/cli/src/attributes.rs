//! Giving an output the times, group, mode and owner of its input.

use std::fs::{File, FileTimes};
use std::io::{self, ErrorKind};

use crate::platform::{self, Metadata};

/// What the file system refuses, as FAT and CIFS do, is only a warning.
pub(crate) fn copy(original: &Metadata, output: &File, warn: impl Fn(&str)) -> io::Result<()> {
    let allow_refusal = |what: &str, result: io::Result<()>| match result {
        Err(error) if platform::is_refusal(&error) => {
            warn(&format!("cannot set the output's {what}: {error}"));
            Ok(())
        }
        result => result,
    };
    allow_refusal("times", copy_times(original, output))?;
    allow_refusal("access list", platform::copy_access_list(original, output))?;

    // The group comes before the mode, so that the file is never open to the wrong one.
    let has_same_group = platform::copy_group(original, output)?;
    let permissions = platform::permissions_for_copy(original, has_same_group);
    if permissions != platform::permissions_for_copy(original, true) {
        warn("cannot set the output's group, so its mode is narrower");
    }
    allow_refusal("mode", platform::set_permissions(output, permissions))?;

    // The owner comes last, since a file that is given away may no longer be ours to change.
    // Only root may do it, so being forbidden is not worth a word.
    if let Err(error) = platform::copy_owner(original, output)
        && error.kind() != ErrorKind::PermissionDenied
    {
        warn(&format!("cannot set the output's owner: {error}"));
    }
    Ok(())
}

fn copy_times(original: &Metadata, output: &File) -> io::Result<()> {
    let times = FileTimes::new().set_accessed(original.accessed()?);
    output.set_times(times.set_modified(original.modified()?))
}
