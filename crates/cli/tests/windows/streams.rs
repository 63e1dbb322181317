//! Standard input and output.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Stdio;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use alfalfa_testkit::inputs;

use crate::folder::{Folder, PACKED, assert_failed};

#[test]
fn pipes_carry_every_byte() {
    let folder = Folder::with(&[]);
    let data: Vec<u8> = (0..=255).chain(*b"\r\n\n\x1a\r").collect();
    let filter = |line: &str, input: &[u8]| {
        let mut child = folder.command(line).stdin(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        child.wait_with_output().unwrap().stdout
    };
    assert_eq!(filter("-d", &filter("", &data)), data);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::with(&[]);
    let mut child = folder.command("-d").stdin(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(PACKED).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    assert_eq!(output.status.code(), Some(1));
}

#[test]
fn a_stream_that_is_open_the_wrong_way_is_an_error() {
    let folder = Folder::with(&["a"]);
    let for_reading = File::open(folder.path("a")).unwrap();
    assert_failed(&folder.command("-c a").stdout(for_reading).output().unwrap(), "cannot write");
    let for_writing = File::create(folder.path("b")).unwrap();
    assert_failed(&folder.command("").stdin(for_writing).output().unwrap(), "cannot read");
}

#[test]
fn what_has_arrived_is_given_out_when_the_input_pauses() {
    let folder = Folder::with(&[]);
    // It takes several blocks for the threads to start and hold some back.
    let data = inputs::text(550_000);
    let len = data.len();
    folder.write("a", &data);
    let packed = folder.run("-1c a");
    let mut child = folder.command("-d -n2").stdin(Stdio::piped()).spawn().unwrap();
    let mut stdout = child.stdout.take().unwrap();
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut text = vec![0; len];
        stdout.read_exact(&mut text).unwrap();
        sender.send(text).unwrap();
    });
    child.stdin.as_ref().unwrap().write_all(&packed).unwrap();
    let text = receiver.recv_timeout(Duration::from_secs(30));
    assert!(child.wait().unwrap().success());
    assert!(text.unwrap() == data);
}
