//! Running out of memory while an output is open. Wine has no limits on memory, so each test asks
//! for more than any machine has, in a process of its own.

use std::alloc::{Layout, alloc};
use std::hint::black_box;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Output};
use std::{env, fs, thread};

use tempfile::TempDir;

use crate::temporary::TemporaryName;

const FOLDER: &str = "ALFALFA_TEST_FOLDER";
const TOO_MUCH: usize = isize::MAX as usize / 2 + 1;

/// Runs the calling test again, and there runs `work` while a temporary file is open. Gives the
/// outcome, and how many files are left.
fn while_writing(work: impl FnOnce()) -> (Output, usize) {
    if let Some(folder) = env::var_os(FOLDER) {
        let (mut file, name) = TemporaryName::create_in(folder.as_ref()).unwrap();
        work();
        file.write_all(b"whole").unwrap();
        drop(file);
        name.rename(&Path::new(&folder).join("output"), false, true).unwrap();
        std::process::exit(0);
    }
    let folder = TempDir::new().unwrap();
    let output = Command::new(env::current_exe().unwrap())
        .args(["--exact", thread::current().name().unwrap()])
        .env(FOLDER, folder.path())
        .output()
        .unwrap();
    (output, fs::read_dir(&folder).unwrap().count())
}

#[test]
fn a_small_block_that_is_refused_ends_the_run_cleanly() {
    let (output, files) = while_writing(|| {
        // SAFETY: the size is not zero. It is the alignment that cannot be had.
        black_box(unsafe { alloc(Layout::from_size_align(1, TOO_MUCH).unwrap()) });
    });
    assert_eq!(output.stderr, b"alfalfa: out of memory\n");
    assert_eq!((output.status.code(), files), (Some(1), 0));
}

#[test]
fn an_abort_over_a_large_block_leaves_no_litter() {
    let (output, files) = while_writing(|| drop(black_box(Vec::<u8>::with_capacity(TOO_MUCH))));
    assert!(output.stderr.starts_with(b"memory allocation of"), "{output:?}");
    assert_eq!((output.status.success(), files), (false, 0));
}

#[test]
fn a_large_block_that_can_be_done_without_costs_no_output() {
    let (output, files) = while_writing(|| {
        assert!(black_box(&mut Vec::<u8>::new()).try_reserve_exact(TOO_MUCH).is_err());
    });
    assert_eq!((output.status.code(), files), (Some(0), 1), "{output:?}");
}
