//! No data is lost.

use std::fs::{self, File, FileTimes};
use std::os::windows::fs::FileExt;
use std::time::{Duration, SystemTime};

use crate::folder::{Folder, PACKED, TEXT, assert_failed};

const CHANGED: &str = "it changed while it was being read";

#[test]
fn an_output_is_not_replaced_under_another_case() {
    let folder = Folder::with(&["a", "A.BZ2"]);
    folder.fails("a", "already exists");
    assert_eq!(folder.names(), ["A.BZ2", "a"]);
}

#[test]
fn an_output_that_appears_meanwhile_is_not_replaced() {
    let folder = Folder::with(&[]);
    let output = folder.run_and_meddle("", || folder.write("SLOW.bz2", b"theirs"));
    assert_failed(&output, "cannot create slow.bz2");
    assert_eq!(folder.names(), ["SLOW.bz2", "slow"]);
    assert_eq!(folder.read("SLOW.bz2"), b"theirs");
}

#[test]
fn damage_leaves_the_older_output() {
    let folder = Folder::with(&["a"]);
    folder.write("a.bz2", &PACKED[..PACKED.len() / 2]);
    assert_eq!(folder.command("-df a.bz2").output().unwrap().status.code(), Some(2));
    assert_eq!(folder.names(), ["a", "a.bz2"]);
    assert_eq!(folder.read("a"), TEXT);
}

#[test]
fn a_hard_link_needs_force() {
    let folder = Folder::with(&["a"]);
    fs::hard_link(folder.path("a"), folder.path("b")).unwrap();
    folder.fails("a", "has 1 other hard link(s)");
    folder.run("-f a");
    assert_eq!(folder.names(), ["a.bz2", "b"]);
}

#[test]
fn an_output_that_is_the_input_by_another_name_loses_nothing() {
    let folder = Folder::with(&["a"]);
    fs::hard_link(folder.path("a"), folder.path("a.bz2")).unwrap();
    // Only newer systems can replace a file that is open.
    let output = folder.command("-f a").output().unwrap();
    if output.status.success() {
        assert_eq!(folder.names(), ["a.bz2"]);
        assert_eq!(folder.run("-dc a.bz2"), TEXT);
    } else {
        assert_failed(&output, "cannot create a.bz2");
        assert_eq!(folder.names(), ["a", "a.bz2"]);
        assert_eq!(folder.read("a"), TEXT);
    }
}

#[test]
fn an_input_that_is_changed_is_kept_though_its_time_is_put_back() {
    let folder = Folder::with(&[]);
    let output = folder.run_and_meddle("", || {
        let file = File::options().write(true).open(folder.path("slow")).unwrap();
        let modified = file.metadata().unwrap().modified().unwrap();
        file.seek_write(b"news", 0).unwrap();
        file.set_modified(modified).unwrap();
    });
    assert_failed(&output, CHANGED);
    assert!(folder.read("slow").starts_with(b"news"));
}

#[test]
fn a_file_that_takes_the_inputs_name_is_kept() {
    let folder = Folder::with(&[]);
    let output = folder.run_and_meddle("", || {
        fs::rename(folder.path("slow"), folder.path("moved")).unwrap();
        let original = fs::metadata(folder.path("moved")).unwrap();
        let twin = File::create(folder.path("slow")).unwrap();
        twin.set_len(original.len()).unwrap();
        twin.set_modified(original.modified().unwrap()).unwrap();
    });
    assert_failed(&output, CHANGED);
    assert_eq!(folder.names(), ["moved", "slow", "slow.bz2"]);
}

#[test]
fn times_are_copied() {
    let folder = Folder::with(&["a"]);
    let modified = SystemTime::UNIX_EPOCH + Duration::new(1_000_000_000, 123_456_700);
    let accessed = modified + Duration::from_secs(60);
    let times = FileTimes::new().set_modified(modified).set_accessed(accessed);
    File::options().write(true).open(folder.path("a")).unwrap().set_times(times).unwrap();
    folder.run("--verify a");
    let output = fs::metadata(folder.path("a.bz2")).unwrap();
    assert_eq!(output.modified().unwrap(), modified);
    assert_eq!(output.accessed().unwrap(), accessed);
}
