//! Each call that a clean run makes on its files is made to fail in turn, by strace.

use std::collections::{BTreeMap, HashMap};
use std::fs::{self, File};
use std::process::Command;

use crate::sandbox::{ALFALFA, Sandbox, has_tools};

/// Names and contents. Standard output is the file `stdout`.
type Files = BTreeMap<String, Vec<u8>>;

struct Run {
    status: Option<i32>,
    said: String,
    files: Files,
    trace: String,
}

/// A line of a trace.
struct Call<'a> {
    name: &'a str,
    /// Its place among the calls of that name, from 1.
    number: usize,
    line: &'a str,
}

fn files_in(sandbox: &Sandbox) -> Files {
    let entries = fs::read_dir(sandbox.path("")).unwrap().map(Result::unwrap);
    entries
        .map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap()))
        .collect()
}

/// Runs the command on exactly `files`, with the file `stdin` as its standard input.
fn run(sandbox: &Sandbox, files: &Files, arguments: &str, faults: &[String]) -> Run {
    fs::remove_dir_all(sandbox.path("")).unwrap();
    fs::create_dir(sandbox.path("")).unwrap();
    for (name, contents) in files {
        fs::write(sandbox.path(name), contents).unwrap();
    }
    let output = Command::new("strace")
        .args(["-y", "-s0", "-o../trace", "-etrace=%file,%desc"])
        .args(faults.iter().map(|fault| format!("-einject={fault}")))
        .arg(ALFALFA)
        .args(arguments.split_whitespace())
        .env_remove("LD_LIBRARY_PATH")
        .current_dir(sandbox.path(""))
        .stdin(File::open(sandbox.path("stdin")).unwrap())
        .stdout(File::create(sandbox.path("stdout")).unwrap())
        .output()
        .unwrap();
    Run {
        status: output.status.code(),
        said: String::from_utf8_lossy(&output.stderr).into_owned(),
        files: files_in(sandbox),
        trace: fs::read_to_string(sandbox.path("../trace")).unwrap(),
    }
}

/// The calls on the sandbox's files, which the command knows by descriptors and relative names.
fn calls_on_files(trace: &str) -> Vec<Call<'_>> {
    let mut counts = HashMap::new();
    let mut calls = Vec::new();
    for line in trace.lines() {
        let Some((name, _)) = line.split_once('(') else { continue };
        let number = counts.entry(name).or_insert(0);
        *number += 1;
        let is_ours = line.contains("/files") || line.contains("(\"");
        if is_ours && !line.contains("\"/") {
            calls.push(Call { name, number: *number, line });
        }
    }
    calls
}

/// Whether a run may succeed without this call. Some have another name on 32 bits.
fn is_dispensable(call: &Call<'_>, removes_input: bool) -> bool {
    let is_on_output = call.line.contains(".alfalfa-") || call.line.contains("/stdout>");
    match call.name {
        // Questions about terminals and descriptors, and what only root may do.
        "ioctl" | "fcntl" | "fcntl64" | "fchown" | "fchown32" => true,
        // An older index saves time, and that is all.
        _ if call.line.contains(".idx") && !is_on_output => true,
        "close" => !is_on_output && !removes_input,
        "lseek" | "_llseek" => call.line.contains("SEEK_END"),
        // The standard library asks for a length before it copies a file.
        "statx" => is_on_output,
        _ => false,
    }
}

/// `setup` is a script that prepares the files.
fn fail_each_call(setup: &str, arguments: &str) {
    if !has_tools(&["strace"]) {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox.check(&format!("rm cut.bz2; touch stdin stdout; {setup}"));
    let before = files_in(&sandbox);
    let clean = run(&sandbox, &before, arguments, &[]);
    assert!(matches!(clean.status, Some(0 | 2)), "{arguments}: {}", clean.said);
    let removes_input = before.keys().any(|name| !clean.files.contains_key(name));
    let mut input_and_output = before.clone();
    input_and_output.extend(clean.files.clone());

    let calls = calls_on_files(&clean.trace);
    let closes_output = |call: &Call<'_>| call.name == "close" && !is_dispensable(call, false);
    assert_eq!(calls.iter().any(closes_output), clean.files != before, "{}", clean.trace);
    assert!(calls.iter().any(|call| call.name == "read" || call.name == "write"));

    let mut is_renamed = false;
    for call in calls {
        let fault = format!("{}:error=EIO:when={}", call.name, call.number);
        let mut failed = run(&sandbox, &before, arguments, &[fault]);
        let context = format!("`{arguments}`, failing {}: {}", call.line, failed.said);
        assert!(failed.trace.contains("(INJECTED)"), "{context}");
        let may_succeed = is_dispensable(&call, removes_input) || failed.said.contains("ignoring");
        if failed.status == clean.status && may_succeed {
            assert!(failed.files == clean.files, "{context}");
            continue;
        }
        assert_eq!(failed.status, Some(1), "{context}");
        assert!(failed.said.contains("Input/output error"), "{context}");
        let written = failed.files.insert("stdout".into(), Vec::new()).unwrap();
        assert!(clean.files["stdout"].starts_with(&written), "{context}");
        let expected = if is_renamed { &input_and_output } else { &before };
        assert!(failed.files == *expected, "{context}left {:?}", failed.files.keys());
        is_renamed |= call.name.starts_with("rename");
    }
}

#[test]
fn compressing_to_a_file() {
    fail_each_call("", "a");
    fail_each_call("", "--no-sync --format Z a");
    fail_each_call("", "-k --format pack a");
    fail_each_call("echo older > a.alf", "-f1 --verify --format alf a");
}

#[test]
fn decompressing_to_a_file() {
    fail_each_call("echo older > b", "-df --verify b.bz2");
    fail_each_call("cat b.bz2 crc.bz2 b.bz2 > d.bz2", "--recover d.bz2");
}

#[test]
fn writing_to_standard_output() {
    fail_each_call("cp a stdin", "--verify");
    fail_each_call("cp b.bz2 stdin", "-d");
    fail_each_call("", "-dcf a");
    fail_each_call("", "--recover -c b.bz2");
}

#[test]
fn reporting() {
    for arguments in ["-t b.bz2", "-l b.bz2", "--version"] {
        fail_each_call("", arguments);
    }
    fail_each_call("echo banana > stdin", "--analyze");
    fail_each_call("echo banana > stdin", "--explain mtf");
}

#[test]
fn parts_of_an_archive() {
    fail_each_call("", "--index b.bz2");
    fail_each_call("", "--index -c b.bz2");
    fail_each_call("alfalfa --index b.bz2", "--range 9:1K b.bz2");
    fail_each_call("cp b.bz2 stdin", "--range 9:99");
    fail_each_call("", "--split 0:1K --lines b.bz2");
}
