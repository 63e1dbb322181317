//! What the command says.

use crate::sandbox::{Sandbox, check};

fn transcript(lines: &str) -> String {
    let one = |line: &str| {
        let output = Sandbox::new().run(&format!("exec 2>&1; {line}"));
        format!("$ {line}\n{}[{}]\n\n", String::from_utf8_lossy(&output.stdout), output.status)
    };
    lines.lines().map(str::trim).map(one).collect()
}

#[test]
fn help() {
    insta::assert_snapshot!(transcript("alfalfa --help"));
}

#[test]
fn reports() {
    insta::assert_snapshot!(transcript(
        "alfalfa -tv b.bz2
        alfalfa -dv b.bz2
        alfalfa --format Z a; alfalfa -l b.bz2 a.Z"
    ));
}

#[test]
fn errors() {
    insta::assert_snapshot!(transcript(
        r"alfalfa missing . b.bz2
        ln a h; ln -s a l; alfalfa h l
        touch b; alfalfa -d b.bz2
        alfalfa -d cut.bz2 b.bz2
        alfalfa -t crc.bz2 a
        printf '\037\213\010\000' | alfalfa -d
        alfalfa -d --max-output 100 b.bz2
        cat b.bz2 crc.bz2 > d.bz2; alfalfa --recover d.bz2
        alfalfa -c a > /dev/full
        alfalfa --kep a
        alfalfa --max-output lots
        alfalfa --format Z --max-bits 9 a
        alfalfa --max-bits 12 a
        alfalfa --format Z -c a a
        alfalfa --json a"
    ));
}

#[test]
fn completions_and_the_manual_know_the_flags() {
    check(
        r"for shell in bash zsh fish; do alfalfa --completions $shell | grep -c max-output; done
        source <(alfalfa --completions bash); complete -p alfalfa
        alfalfa --man > ../page; grep -F 'max\-output' ../page; grep -x '.SH EXAMPLES' ../page
        grep -A2 -x '.SH NAME' ../page | grep -x '.SH SYNOPSIS'",
    );
}
