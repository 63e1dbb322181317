//! Expanding wildcards, which Windows shells leave to the program.
//!
//! Patterns are marked before the flags are parsed, and expanded after. So only file names are
//! expanded, and no match is ever read as a flag.

use std::ffi::{OsStr, OsString};
use std::fs::{self, DirEntry};
use std::io::ErrorKind;
use std::os::windows::ffi::{OsStrExt, OsStringExt};
use std::os::windows::fs::MetadataExt;
use std::path::{self, Component, Path, PathBuf};
use std::{env, slice};

use windows_sys::Win32::Storage::FileSystem::{FILE_ATTRIBUTE_HIDDEN, FILE_ATTRIBUTE_SYSTEM};
use windows_sys::Win32::System::Environment::GetCommandLineW;

use crate::platform::pattern::{self, ANY_ONE, ANY_RUN};
use crate::platform::quoting;

/// It ends a pattern. No real argument can hold it.
const MARK: u16 = 0;
/// The temporary files of other runs, and those that a kill left behind.
const TEMPORARY_FILES: &str = ".alfalfa-*.tmp";

fn wide(text: impl AsRef<OsStr>) -> Vec<u16> {
    text.as_ref().encode_wide().collect()
}

fn command_line() -> &'static [u16] {
    // SAFETY: the line ends in NUL, lasts as long as the process, and is never changed.
    unsafe {
        let start = GetCommandLineW();
        let len = (0..).take_while(|&offset| *start.add(offset) != 0).count();
        slice::from_raw_parts(start, len)
    }
}

/// The arguments after the program's name, or `None` if there is no pattern among them.
pub(crate) fn arguments_with_patterns_marked() -> Option<Vec<OsString>> {
    let are_patterns = quoting::which_are_patterns(command_line());
    let marked = env::args_os().skip(1).zip(&are_patterns).map(|(mut argument, &is_pattern)| {
        if is_pattern {
            argument.push(OsString::from_wide(&[MARK]));
        }
        argument
    });
    are_patterns.contains(&true).then(|| marked.collect())
}

/// A pattern that matches nothing stands for itself, and so fails as any missing file does.
pub(crate) fn expand_if_marked(file: PathBuf) -> Vec<PathBuf> {
    let units = wide(&file);
    let Some(unmarked) = units.strip_suffix(&[MARK]) else { return vec![file] };
    let pattern = PathBuf::from(OsString::from_wide(unmarked));
    let found = find(&pattern);
    if found.is_empty() { vec![pattern] } else { found }
}

fn find(pattern: &Path) -> Vec<PathBuf> {
    let has_wildcard =
        |name: &OsStr| name.encode_wide().any(|unit| matches!(unit, ANY_ONE | ANY_RUN));
    let mut found = vec![PathBuf::new()];
    for part in pattern.components() {
        match part {
            Component::Normal(name) if has_wildcard(name) => {
                found = found.iter().flat_map(|folder| matches_in(folder, &wide(name))).collect();
            }
            _ => found.iter_mut().for_each(|path| path.push(part)),
        }
    }
    let wants_folders = pattern.to_string_lossy().ends_with(path::is_separator);
    found.retain(|path| if wants_folders { path.is_dir() } else { exists(path) });
    found
}

/// A file that cannot be looked at is kept, so that the run says why.
fn exists(path: &Path) -> bool {
    !fs::symlink_metadata(path)
        .is_err_and(|error| matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory))
}

/// In the order of their names. A folder that cannot be listed has no matches.
fn matches_in(folder: &Path, pattern: &[u16]) -> Vec<PathBuf> {
    let listed = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let entries = fs::read_dir(listed).into_iter().flatten().map_while(Result::ok);
    let mut names: Vec<OsString> = entries
        .filter(|entry| pattern::matches(pattern, &wide(entry.file_name())) && is_offered(entry))
        .map(|entry| entry.file_name())
        .collect();
    names.sort_by_cached_key(|name| (name.to_ascii_lowercase(), name.clone()));
    names.iter().map(|name| folder.join(name)).collect()
}

/// Like `dir` and `del`, wildcards pass over hidden and system files.
fn is_offered(entry: &DirEntry) -> bool {
    let flags = entry.metadata().map_or(0, |metadata| metadata.file_attributes());
    flags & (FILE_ATTRIBUTE_HIDDEN | FILE_ATTRIBUTE_SYSTEM) == 0
        && !pattern::matches(&wide(TEMPORARY_FILES), &wide(entry.file_name()))
}
