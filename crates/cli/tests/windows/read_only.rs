//! The read-only flag, and the hidden one.

use std::fs::{self, File, OpenOptions};
use std::os::windows::fs::{MetadataExt, OpenOptionsExt};

use windows_sys::Win32::Storage::FileSystem::{FILE_ATTRIBUTE_HIDDEN, FILE_SHARE_READ};

use crate::folder::{Folder, TEXT};
use crate::system::{add_flag, make_read_only};

fn is_read_only(folder: &Folder, name: &str) -> bool {
    fs::metadata(folder.path(name)).unwrap().permissions().readonly()
}

/// While the file is open like this, it can be neither removed nor replaced.
fn pin(folder: &Folder, name: &str) -> File {
    OpenOptions::new().read(true).share_mode(FILE_SHARE_READ).open(folder.path(name)).unwrap()
}

#[test]
fn the_input_is_removed_and_the_output_has_its_flag() {
    let folder = Folder::with(&["a", "b"]);
    make_read_only(&folder.path("a"));
    folder.run("a b");
    assert_eq!(folder.names(), ["a.bz2", "b.bz2"]);
    assert!(is_read_only(&folder, "a.bz2") && !is_read_only(&folder, "b.bz2"));
    folder.run("-d a.bz2");
    assert_eq!(folder.names(), ["a", "b.bz2"]);
    assert!(is_read_only(&folder, "a"));
    assert_eq!(folder.read("a"), TEXT);
}

#[test]
fn only_force_replaces_a_read_only_output() {
    let folder = Folder::with(&["a.bz2"]);
    folder.write("a", b"older");
    make_read_only(&folder.path("a"));
    folder.fails("-d a.bz2", "already exists");
    folder.run("-df a.bz2");
    assert_eq!(folder.names(), ["a"]);
    assert_eq!(folder.read("a"), TEXT);
    assert!(!is_read_only(&folder, "a"));
}

#[test]
fn a_failed_removal_leaves_the_flag() {
    let folder = Folder::with(&["a"]);
    make_read_only(&folder.path("a"));
    let _pinned = pin(&folder, "a");
    folder.fails("a", "cannot remove it");
    assert_eq!(folder.names(), ["a", "a.bz2"]);
    assert!(is_read_only(&folder, "a"));
}

#[test]
fn a_failed_replacement_leaves_the_flag_and_no_temporary_file() {
    let folder = Folder::with(&["a.bz2"]);
    folder.write("a", b"older");
    make_read_only(&folder.path("a"));
    make_read_only(&folder.path("a.bz2"));
    let _pinned = pin(&folder, "a");
    folder.fails("-df a.bz2", "cannot create a");
    assert_eq!(folder.names(), ["a", "a.bz2"]);
    assert_eq!(folder.read("a"), b"older");
    assert!(is_read_only(&folder, "a"));
}

#[test]
fn other_hard_links_keep_the_flag() {
    let folder = Folder::with(&["a", "a.bz2"]);
    for (name, link) in [("a", "input"), ("a.bz2", "output")] {
        fs::hard_link(folder.path(name), folder.path(link)).unwrap();
        make_read_only(&folder.path(name));
    }
    folder.run("-f a");
    assert_eq!(folder.names(), ["a.bz2", "input", "output"]);
    assert!(is_read_only(&folder, "input"));
    assert!(is_read_only(&folder, "output"));
}

#[test]
fn the_output_of_a_hidden_file_is_hidden() {
    let folder = Folder::with(&["a"]);
    add_flag(&folder.path("a"), FILE_ATTRIBUTE_HIDDEN);
    folder.run("a");
    let flags = fs::metadata(folder.path("a.bz2")).unwrap().file_attributes();
    assert_ne!(flags & FILE_ATTRIBUTE_HIDDEN, 0);
}
