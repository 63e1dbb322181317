//! File systems that lack a call, and files that we may not do everything with.

use std::io::{self, Write};

use crate::sandbox::{Sandbox, check, check_with};

/// `lacking FAULT... -- ARGUMENT...` runs the command with strace's faults, each of which must strike.
const LACKING: &str = r#"lacking() {
    local faults=() status=0
    while test "$1" != --; do faults+=("-einject=$1"); shift; done
    strace -o ../trace "${faults[@]}" alfalfa "${@:2}" || status=$?
    for fault in "${faults[@]#-einject=}"; do
        grep -q "^${fault%%:*}(.*INJECTED" ../trace || return 99
    done
    return $status
}"#;

fn check_lacking(script: &str) {
    let is_narrow = cfg!(any(target_arch = "x86", target_arch = "arm"));
    let fchown = if is_narrow { "fchown32" } else { "fchown" };
    check_with(&["strace"], &format!("{LACKING}\nfchown={fchown}; cp -p a c\n{script}"));
}

#[test]
fn a_refused_mode_or_time_is_a_warning() {
    check_lacking(
        "for error in EPERM EOPNOTSUPP ENOSYS; do
            lacking fchmod:error=$error -- a 2> said; grep 'cannot set.*mode' said
            test $(stat -c %a.%Y a.bz2) = 600.1000000000; chmod 640 a.bz2
            lacking utimensat:error=$error -- -d a.bz2 2> said; grep 'cannot set.*times' said
            test $(stat -c %a a) = 640; cmp a c; test ! -e a.bz2; touch -r c a
        done
        for mode in --index --recover; do
            lacking {fchmod,$fchown}:error=EPERM utimensat:error=EPERM -- -q $mode b.bz2 2> said
            test ! -s said
        done
        cmp b.recovered c; alfalfa --index -c b.bz2 | cmp - b.bz2.idx",
    );
}

#[test]
fn syncing_is_skipped_where_there_is_none() {
    check_lacking(
        "for error in EINVAL EOPNOTSUPP ENOSYS; do
            lacking fsync:error=$error -- a 2> said; test ! -s said; alfalfa -d a.bz2; cmp a c
        done",
    );
}

#[test]
fn the_output_is_named_without_an_exclusive_rename_or_links() {
    check_lacking(
        "lacking renameat2:error=EINVAL:when=1 -- a; test $(stat -c %h a.bz2) = 1
        for error in EPERM EACCES EOPNOTSUPP ENOSYS; do
            lacking renameat2:error=EINVAL:when=1 linkat:error=$error -- -d a.bz2
            cmp a c; test $(stat -c %a.%Y a) = 640.1000000000; alfalfa a
        done",
    );
}

// Elsewhere a plain rename may be made by the same call as an exclusive one.
#[cfg(target_arch = "x86_64")]
#[test]
fn a_claimed_name_is_given_up_if_the_rename_fails() {
    check_lacking(
        "bare='renameat2:error=EINVAL linkat:error=EPERM'
        exits 1 lacking $bare rename:error=EIO -- a; cmp a c; test ! -e a.bz2
        lacking $bare rename:error=EPERM:when=1 -- a; bzcat a.bz2 | cmp - c",
    );
}

#[test]
fn no_way_of_naming_replaces_a_file_that_came_meanwhile() {
    // The first look for the output is made to find nothing.
    check_lacking(
        r#"strace -o ../trace alfalfa -k a; look=$(grep ^statx ../trace | grep -n '"a.bz2"' | cut -d: -f1)
        echo newer > a.bz2
        for faults in '' renameat2:error=EINVAL 'renameat2:error=EINVAL linkat:error=EPERM'; do
            exits 1 lacking statx:error=ENOENT:when=$look $faults -- a 2> said
            grep 'File exists' said; grep -x newer a.bz2; cmp a c
        done"#,
    );
}

#[test]
fn an_interrupted_read_or_write_is_made_again() {
    check_lacking(
        "for flags in '-c a' '-dcf a' '--range 1:99 b.bz2'; do
            alfalfa $flags > ../expected
            strace -o ../trace -P a -P b.bz2 -P $PWD/out -einject=read,write:error=EINTR:when=1+2 \
                alfalfa $flags > out
            grep -q INJECTED ../trace; cmp out ../expected
        done",
    );
}

/// `mortal COMMAND` runs it without root's powers.
const MORTAL: &str = r#"mortal() {
    if test $EUID = 0; then setpriv --bounding-set=-all --inh-caps=-all "$@"; else "$@"; fi
}"#;

#[test]
fn the_folders_above_need_not_be_searchable() {
    let script = "mkdir -p locked/open; cp a locked/open; top=$PWD; cd locked/open
        trap 'chmod 700 $top/locked' EXIT; chmod 0 ..; exits 1 mortal test -e $PWD/a
        mortal alfalfa a; mortal alfalfa --index a.bz2; mortal alfalfa -d a.bz2; cmp a $top/a
        exits 2 mortal alfalfa --recover a; test \"$(ls -A | xargs)\" = 'a a.bz2.idx'";
    check_with(&["setpriv"], &format!("{MORTAL}\n{script}"));
}

#[test]
fn the_folder_need_not_be_readable() {
    let script = "mkdir drop; cp a drop; chmod 300 drop; mortal alfalfa drop/a; chmod 700 drop
        bzcat drop/a.bz2 | cmp - a; test ! -e drop/a";
    check_with(&["setpriv"], &format!("{MORTAL}\n{script}"));
}

#[test]
fn a_group_that_cannot_be_copied_opens_the_file_to_nobody_new() {
    if !Sandbox::new().run("test $EUID = 0").status.success() {
        let _ = writeln!(io::stderr(), "skipped a check: only root can give a file any group");
        return;
    }
    let script = "for modes in 640:600 604:600 664:644 644:644 6755:755; do
            chgrp 34 a; chmod ${modes%:*} a; mortal alfalfa a
            test $(stat -c %a.%g a.bz2) = ${modes#*:}.$(id -g); alfalfa -d a.bz2
        done
        chgrp 34 b.bz2; mortal alfalfa --index b.bz2; mortal alfalfa --recover b.bz2
        mortal alfalfa -d b.bz2 2> said; grep 'mode is narrower' said
        test \"$(stat -c %a b b.bz2.idx b.recovered | xargs)\" = '600 600 600'";
    check_with(&["setpriv"], &format!("{MORTAL}\n{script}"));
}

#[test]
fn no_output_runs_as_its_owner() {
    check("chmod 6755 a; alfalfa a; test $(stat -c %a a.bz2) = 755");
    check_lacking("chmod 6755 a; lacking $fchown:error=EPERM -- a; test $(stat -c %a a.bz2) = 755");
}
