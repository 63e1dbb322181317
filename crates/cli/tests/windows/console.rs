//! Ctrl-C, Ctrl-Break and the screen. Each test has a console of its own, so that nothing else
//! hears its events.

use std::fs::File;
use std::os::windows::process::CommandExt;
use std::process::{Child, Command};
use std::{env, thread};

use windows_sys::Win32::Foundation::STATUS_CONTROL_C_EXIT;
use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, CTRL_C_EVENT, CTRL_CLOSE_EVENT};
use windows_sys::Win32::System::Threading::CREATE_NO_WINDOW;

use crate::folder::{Folder, PACKED, assert_failed};
use crate::system;

const HAS_OWN_CONSOLE: &str = "ALFALFA_TEST_HAS_OWN_CONSOLE";

/// Runs the calling test again in a new process, and there runs `test`.
fn on_own_console(test: impl FnOnce()) {
    if env::var_os(HAS_OWN_CONSOLE).is_some() {
        return test();
    }
    let output = Command::new(env::current_exe().unwrap())
        .args(["--exact", thread::current().name().unwrap()])
        .env(HAS_OWN_CONSOLE, "1")
        .creation_flags(CREATE_NO_WINDOW)
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && report.contains("1 passed"), "{report}");
}

fn open_console(name: &str) -> File {
    File::options().read(true).write(true).open(name).unwrap()
}

fn assert_stops_cleanly(interrupt: impl FnOnce(&Child)) {
    system::ignore_ctrl_c(false);
    let folder = Folder::with(&["slow.bz2"]);
    let child = folder.start_slowly("-f");
    interrupt(&child);
    let output = child.wait_with_output().unwrap();
    assert_eq!(folder.names(), ["slow", "slow.bz2"]);
    assert_eq!(folder.read("slow.bz2"), PACKED);
    assert_eq!(output.status.code(), Some(STATUS_CONTROL_C_EXIT));
    assert_eq!(output.stderr, b"alfalfa: interrupted\n");
}

#[test]
fn ctrl_c_leaves_no_litter() {
    on_own_console(|| assert_stops_cleanly(|_| system::send_to_console(CTRL_C_EVENT)));
}

#[test]
fn ctrl_break_leaves_no_litter() {
    on_own_console(|| assert_stops_cleanly(|child| system::deliver(child, CTRL_BREAK_EVENT)));
}

#[test]
fn closing_the_console_leaves_no_litter() {
    on_own_console(|| assert_stops_cleanly(|child| system::deliver(child, CTRL_CLOSE_EVENT)));
}

#[test]
fn ctrl_c_stays_ignored() {
    on_own_console(|| {
        system::ignore_ctrl_c(true);
        let folder = Folder::with(&[]);
        let child = folder.start_slowly("");
        system::send_to_console(CTRL_C_EVENT);
        assert!(child.wait_with_output().unwrap().status.success());
        assert_eq!(folder.names(), ["slow.bz2"]);
    });
}

#[test]
fn compressed_data_stays_off_the_console() {
    on_own_console(|| {
        let folder = Folder::with(&["a"]);
        let output = folder.command("-c a").stdout(open_console("CONOUT$")).output().unwrap();
        assert_failed(&output, "will not write compressed data");
        let output = folder.command("-d").stdin(open_console("CONIN$")).output().unwrap();
        assert_failed(&output, "will not read compressed data");
    });
}

#[test]
fn the_console_shows_text_that_is_not_all_utf8() {
    on_own_console(|| {
        let folder = Folder::with(&[]);
        folder.write("a", b"caf\xC3");
        folder.write("b", b"\xA9 \xFF \xC3");
        let output = folder.command("-dcf a b").stdout(open_console("CONOUT$")).output().unwrap();
        assert!(output.status.success());
        assert_eq!(system::first_line_of(&open_console("CONOUT$")), "café \u{FFFD} \u{FFFD}");
    });
}
