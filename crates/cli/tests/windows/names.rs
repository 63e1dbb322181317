//! The names of files and of the program.

use std::ffi::OsString;
use std::fs;
use std::os::windows::ffi::OsStringExt;
use std::process::Command;

use crate::folder::{ALFALFA, Folder, PACKED, TEXT, assert_failed};

#[test]
fn suffixes_are_known_in_any_case() {
    let folder = Folder::with(&["A.BZ2", "b.Tbz2"]);
    folder.fails("A.BZ2", "already has the .bz2 suffix");
    folder.run("-d A.BZ2 b.Tbz2");
    assert_eq!(folder.names(), ["A", "b.tar"]);
    folder.run("--format pack A");
    folder.fails("--format pack A.z", "already has the .z suffix");
}

#[test]
fn the_programs_name_sets_the_mode() {
    let folder = Folder::with(&["a.bz2"]);
    let run_as = |name: &str| {
        fs::copy(ALFALFA, folder.path(name)).unwrap();
        let output = Command::new(folder.path(name)).arg(folder.path("a.bz2")).output().unwrap();
        assert!(output.status.success(), "{name}");
        output.stdout
    };
    assert_eq!(run_as("BZCAT.EXE"), TEXT);
    assert_eq!(run_as("Bz2Cat.exe"), TEXT);
    run_as("bunzip2.exe");
    assert_eq!(folder.read("a"), TEXT);
}

#[test]
fn a_device_can_be_read_but_not_replaced() {
    let folder = Folder::with(&[]);
    for line in ["NUL", "-f nul", "-f CON", r"-f \\.\pipe\alfalfa-test"] {
        folder.fails(line, "it names a device");
    }
    assert_eq!(folder.run("-c NUL"), folder.run(""));
    assert!(folder.names().is_empty());
}

#[test]
fn an_alternate_stream_is_not_replaced() {
    let folder = Folder::with(&["notes"]);
    folder.fails("-f notes:stream", "alternate data stream");
    assert_eq!(folder.names(), ["notes"]);
}

#[test]
fn an_output_never_lands_on_a_name_that_windows_shortens() {
    let folder = Folder::with(&["a..bz2"]);
    folder.write("a", b"another file");
    folder.fails("-df a..bz2", "drops the dot or space");
    assert_eq!(folder.read("a"), b"another file");
}

#[test]
fn names_beyond_ascii_and_long_paths_work() {
    let deep = format!(r"{0}\{0}\{0}", "d".repeat(100));
    let name = format!(r"{deep}\Люцерна 苜蓿 🌱");
    let folder = Folder::with(&[&name]);
    folder.run(&format!(r"{deep}\лЮЦ*"));
    assert!(!folder.path(&name).exists());
    folder.run(&format!(r#"-df "{name}.bz2""#));
    assert_eq!(folder.read(&name), TEXT);
}

#[test]
fn a_name_that_is_not_unicode_is_taken_as_it_is() {
    let folder = Folder::with(&[]);
    let mut name = OsString::from_wide(&[0xD800]);
    let plain = folder.path("").join(&name);
    name.push(".bz2");
    // Wine cannot store such a name. There it must not be mistaken for its lossy form.
    let is_stored = fs::write(folder.path("").join(&name), PACKED).is_ok();
    if !is_stored {
        folder.write("\u{FFFD}.bz2", PACKED);
    }
    let output = folder.command("-d").env("BZIP2", &name).output().unwrap();
    if is_stored {
        assert_eq!(fs::read(plain).unwrap(), TEXT);
    } else {
        assert_failed(&output, "cannot open");
    }
}
