//! `*` and `?`.

use windows_sys::Win32::Storage::FileSystem::FILE_ATTRIBUTE_HIDDEN;

use crate::folder::{Folder, TEXT};
use crate::system;

#[test]
fn they_match_in_any_case_and_never_a_fresh_output() {
    let folder = Folder::with(&["a.txt", "B.TXT", "c.txts", "dd.txt"]);
    folder.run("?.txt");
    assert_eq!(folder.names(), ["B.TXT.bz2", "a.txt.bz2", "c.txts", "dd.txt"]);
    folder.run("-d *.BZ2");
    folder.fails("d* d*.bz?", "d*.bz?: cannot open");
    assert_eq!(folder.names(), ["B.TXT", "a.txt", "c.txts", "dd.txt.bz2"]);
    assert_eq!(folder.read("a.txt"), TEXT);
}

#[test]
fn matches_come_in_order() {
    let folder = Folder::with(&[]);
    for name in ["c", "B.x", "a"] {
        folder.write(name, name.as_bytes());
    }
    assert_eq!(folder.run("-dcf *.*"), b"aB.xc");
}

#[test]
fn they_work_in_folder_names_and_full_paths() {
    let folder = Folder::with(&[r"my logs\x1\a", r"my logs\x2\a", r"my logs\x3\b", r"my logs\x4"]);
    folder.run(r#""my logs"\X?/a"#);
    assert!(folder.path(r"my logs\x1\a.bz2").exists() && folder.path(r"my logs\x2\a.bz2").exists());
    let full = folder.path("my logs").display().to_string();
    assert_eq!(folder.run(&format!(r#"-dc "{full}"\*\*.bz2"#)), TEXT.repeat(2));
    assert_eq!(folder.run(&format!(r#"-dc "\\?\{full}"\*\*.bz2"#)), TEXT.repeat(2));
    folder.fails(r"my*\*\", "is a directory");
    assert_eq!(folder.read(r"my logs\x4"), TEXT);
}

#[test]
fn a_quoted_or_unmatched_pattern_is_a_missing_file() {
    let folder = Folder::with(&["a.txt"]);
    folder.fails(r#""*.txt""#, "alfalfa: *.txt: cannot open");
    folder.fails("*.log", "alfalfa: *.log: cannot open");
    assert_eq!(folder.names(), ["a.txt"]);
    folder.fails(r#""*.txt" *.txt"#, "alfalfa: *.txt: cannot open");
    assert_eq!(folder.names(), ["a.txt.bz2"]);
}

#[test]
fn a_match_is_never_a_flag() {
    let folder = Folder::with(&["-", "--", "--help", "-k"]);
    folder.run("*");
    assert_eq!(folder.names(), ["--.bz2", "--help.bz2", "-.bz2", "-k.bz2"]);
    assert_eq!(folder.run("-dc -- -k*"), TEXT);
}

#[test]
fn the_value_of_a_flag_is_not_expanded() {
    let folder = Folder::with(&["alf"]);
    folder.fails("--format al? alf", "invalid value 'al?'");
    assert_eq!(folder.names(), ["alf"]);
}

#[test]
fn brackets_are_ordinary() {
    let folder = Folder::with(&["[ab].txt", "a.txt"]);
    folder.run("[ab]*");
    assert_eq!(folder.names(), ["[ab].txt.bz2", "a.txt"]);
}

#[test]
fn hidden_and_temporary_files_are_passed_over() {
    let folder = Folder::with(&[".alfalfa-abc123.tmp", "a", "hidden"]);
    system::add_flag(&folder.path("hidden"), FILE_ATTRIBUTE_HIDDEN);
    folder.run("*");
    assert_eq!(folder.names(), [".alfalfa-abc123.tmp", "a.bz2", "hidden"]);
}
