//! Owners, groups and modes.

use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

const SET_USER_ID: u32 = 0o4000;
const SET_GROUP_ID: u32 = 0o2000;
const GROUP_EXECUTES: u32 = 0o010;
const GROUP_AND_OTHERS: u32 = 0o077;

/// Gives whether `copy` has the group afterwards.
pub(crate) fn copy_group(original: &Metadata, copy: &File) -> io::Result<bool> {
    // The call's own answer settles nothing. Some file systems refuse it though the group is
    // already right, and some accept it and do nothing.
    let _ = fchown(copy, None, Some(original.gid()));
    Ok(copy.metadata()?.gid() == original.gid())
}

pub(crate) fn copy_owner(original: &Metadata, copy: &File) -> io::Result<()> {
    fchown(copy, Some(original.uid()), None)
}

/// The mode that lets nobody do more with a copy than with `original`.
pub(crate) fn permissions_for_copy(original: &Metadata, has_same_group: bool) -> Permissions {
    // A change of owner clears these bits. They must also go where that change fails.
    let mut mode = original.mode() & !SET_USER_ID;
    if mode & GROUP_EXECUTES != 0 {
        mode &= !SET_GROUP_ID;
    }
    if !has_same_group {
        // People move between "group" and "others", so each gets only what both had:
        // 640 and 604 become 600, and 664 becomes 644.
        let shared = (mode >> 3) & mode & 0o7;
        mode = (mode & !GROUP_AND_OTHERS) | (shared << 3) | shared;
    }
    Permissions::from_mode(mode)
}
