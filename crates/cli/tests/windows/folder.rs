//! A temporary folder in which the command runs.

use std::os::windows::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;
use std::{fs, thread};

use alfalfa_testkit::inputs;
use tempfile::TempDir;

use crate::system;

pub(crate) const ALFALFA: &str = env!("CARGO_BIN_EXE_alfalfa");
pub(crate) const TEXT: &[u8] = include_bytes!("../../../../testdata/meadow.txt");
pub(crate) const PACKED: &[u8] = include_bytes!("../../../../testdata/meadow.txt.bz2");

pub(crate) struct Folder(TempDir);

impl Folder {
    /// Each file holds `PACKED` if it is named like a .bz2, and otherwise `TEXT`.
    pub(crate) fn with(names: &[&str]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        for name in names {
            fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
            folder.write(name, if name.to_lowercase().ends_with("bz2") { PACKED } else { TEXT });
        }
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: &[u8]) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// What is directly in the folder, in order.
    pub(crate) fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap().map(Result::unwrap);
        let mut names: Vec<_> =
            entries.map(|entry| entry.file_name().display().to_string()).collect();
        names.sort();
        names
    }

    pub(crate) fn temporary(&self) -> Option<String> {
        self.names().into_iter().find(|name| name.ends_with(".tmp"))
    }

    /// The command gets `line` as it is, with its quotes.
    pub(crate) fn command(&self, line: &str) -> Command {
        let mut command = Command::new(ALFALFA);
        command.raw_arg(line).current_dir(&self.0).env_remove("BZIP2").env_remove("BZIP");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Gives standard output. The run must succeed and say nothing.
    #[track_caller]
    pub(crate) fn run(&self, line: &str) -> Vec<u8> {
        let output = self.command(line).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{line}");
        assert_eq!(output.status.code(), Some(0), "{line}");
        output.stdout
    }

    #[track_caller]
    pub(crate) fn fails(&self, line: &str, message: &str) {
        assert_failed(&self.command(line).output().unwrap(), message);
    }

    /// Makes the file `slow`, and starts a run on it that has its temporary file open on return.
    pub(crate) fn start_slowly(&self, flags: &str) -> Child {
        self.write("slow", &inputs::text(3_000_000));
        let mut child = self.command(&format!("-e1 -n1 {flags} slow")).spawn().unwrap();
        while self.temporary().is_none() {
            assert_eq!(child.try_wait().unwrap(), None, "it ended too soon");
            thread::sleep(Duration::from_millis(1));
        }
        child
    }

    /// Runs the command on `slow`, and freezes it halfway for as long as `meddle` takes.
    pub(crate) fn run_and_meddle(&self, flags: &str, meddle: impl FnOnce()) -> Output {
        let child = self.start_slowly(flags);
        let frozen = system::Frozen::new(&child);
        assert!(self.temporary().is_some(), "it ended too soon");
        meddle();
        drop(frozen);
        child.wait_with_output().unwrap()
    }
}

#[track_caller]
pub(crate) fn assert_failed(output: &Output, message: &str) {
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(said.contains(message), "{said}");
    assert_eq!(output.status.code(), Some(1), "{said}");
}
