//! Each deliberate difference from bzip2 that docs/command.md lists.

use crate::sandbox::check;

#[test]
fn an_older_output_outlives_a_failure() {
    check("cp a crc; exits 2 bunzip2 -f crc.bz2; cmp a crc");
}

#[test]
fn trailing_bytes_keep_the_input() {
    check(
        "cat b.bz2 a > t.bz2; bunzip2 t.bz2 2> said
        cmp t a; cat b.bz2 a | cmp - t.bz2; grep 'input is kept' said",
    );
}

#[test]
fn a_changed_input_is_kept() {
    // The warning about the name comes after the input is opened, and is appended to it.
    check("exits 1 bzip2 -df a 2>> a; grep 'changed while' a");
}

#[test]
fn passthrough_neither_loses_nor_repeats() {
    check("cat a | bzip2 -dcf | cmp - a; cat b.bz2 a > t; bzip2 -dcf t | cmp - a");
}

#[test]
fn help_and_version_go_to_stdout_and_end_the_run() {
    check("for flag in -h -V -L; do bzip2 $flag a > said; grep alfalfa said; test -e a; done");
}

#[test]
fn times_keep_their_fractions() {
    check(
        "touch -d @1000.25 a; bzip2 a; test \"$(stat -c '%.2X %.2Y' a.bz2)\" = '1000.25 1000.25'",
    );
}

#[test]
fn other_formats_are_decoded_by_content() {
    check("for f in Z pack; do alfalfa --format $f -c a > x; bzcat -f x | cmp - a; done");
}

#[test]
fn a_bare_suffix_gets_a_name() {
    check("mv b.bz2 .bz2; bunzip2 .bz2; cmp a .bz2.out");
}

#[test]
fn a_fifo_is_refused_without_waiting_for_a_writer() {
    check("mkfifo p; exits 1 bzip2 p; test -p p; test ! -e p.bz2");
}
