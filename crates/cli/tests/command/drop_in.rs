//! The same shell lines under bzip2 and under us.

use std::fs;
use std::os::unix::fs::MetadataExt;

use alfalfa::Decompressor;
use alfalfa_testkit::run_tool;

use crate::sandbox::Sandbox;

/// Earlier times were set by a test or copied; later ones come from the clock.
const RECENT: i64 = 1_500_000_000;

/// Two compressors need not agree on more than the header and the data.
fn meaning(bytes: &[u8]) -> String {
    match Decompressor::new().decompress(bytes) {
        Ok(data) if bytes.starts_with(b"BZh") => {
            format!("{} of {}", bytes[..4].escape_ascii(), data.escape_ascii())
        }
        _ => bytes.escape_ascii().to_string(),
    }
}

fn effects(sandbox: &Sandbox, line: &str) -> Vec<String> {
    let output = sandbox.run(line);
    let describe = |entry: fs::DirEntry| {
        let name = entry.file_name();
        let file = entry.metadata().unwrap();
        let contents = file.is_file().then(|| meaning(&fs::read(entry.path()).unwrap()));
        let mode = file.mode();
        let owner = (file.uid(), file.gid());
        let time = file.mtime().min(RECENT);
        format!("{name:?} {mode:o} {owner:?} {time} {contents:?}")
    };
    let entries = fs::read_dir(sandbox.path("")).unwrap();
    let mut effects: Vec<_> = entries.map(|entry| describe(entry.unwrap())).collect();
    effects.extend([output.status.to_string(), format!("stdout: {}", meaning(&output.stdout))]);
    effects.sort();
    effects
}

/// Each line is a case of its own.
fn agree(lines: &str) {
    if run_tool("bzip2", &[], b"").is_none() {
        return;
    }
    let mut report = String::new();
    for line in lines.lines().map(str::trim) {
        let theirs = effects(&Sandbox::with_reference(), line);
        let ours = effects(&Sandbox::new(), line);
        for (who, one, other) in [("bzip2", &theirs, &ours), ("alfalfa", &ours, &theirs)] {
            for effect in one.iter().filter(|effect| !other.contains(effect)) {
                report += &format!("`{line}`: only {who} gives {effect:.120}\n");
            }
        }
    }
    assert!(report.is_empty(), "{report}");
}

#[test]
fn flags() {
    agree(
        "bzip2 a
        bzip2 -kv3 a
        bzip2 a --keep --best --quiet
        bzip2 --fast -9 a
        bzip2 -1 -5 -5 a
        bzip2 -s a
        bzip2 -s1 a
        bzip2 -dz a
        bzip2 -zd b.bz2
        bzip2 --decompress -z b.bz2
        bzip2 -t b.bz2
        bzip2 -tc b.bz2
        bzip2 -c a a
        bzip2 - < a
        bzip2 - a < b.bz2
        mv a ./-k; bzip2 -- -k
        bzip2 --exponential --repetitive-fast --repetitive-best a
        bzip2 --kee a
        bzip2 -x a",
    );
}

#[test]
fn program_names_and_variables() {
    agree(
        "bunzip2 b.bz2
        bunzip2 < b.bz2
        bunzip2 -z a
        bzcat b.bz2 b.bz2
        bzcat -t < b.bz2
        ln -s $(command -v bzip2) ../UNZIP; ../UNZIP b.bz2
        BZIP2=' -k  -2' bzip2 a
        BZIP2=-2 BZIP=-3 bzip2 a
        BZIP=-3 bzip2 -4 a
        BZIP2=a bzip2
        tar -I bzip2 -cf ../t a && rm a && tar -I bzip2 -xpf ../t",
    );
}

#[test]
fn file_names() {
    agree(
        r"bzip2 b.bz2 a
        bzip2 -cf b.bz2
        for s in bz tbz tbz2 BZ2; do cp -p b.bz2 $s.$s; bunzip2 $s.$s; done
        for s in bz tbz tbz2 BZ2 Z; do cp -p a $s.$s; bzip2 $s.$s; echo $?; done
        mv a $'\xff\n'; bzip2 $'\xff\n'
        mv b.bz2 $'\xff.bz2'; bunzip2 $'\xff.bz2'
        n=$(printf %0251d 0); mv a $n; bzip2 $n && bunzip2 $n.bz2
        n=$(printf %0252d 0); mv a $n; bzip2 $n
        bzip2 missing a
        bzip2 '' a",
    );
}

#[test]
fn kinds_of_file() {
    agree(
        "mkdir d; bzip2 d a
        mkdir d; bzip2 -cf d
        ln -s a l; bzip2 l
        ln -s a l; bzip2 -q l
        ln -s a l; bzip2 -f l
        ln -s a l; bzip2 -c l
        ln -s missing l; bzip2 -f l
        ln a h; bzip2 -k h
        ln a h; bzip2 -f h
        bzip2 -c <(cat a)
        bzip2 -c /proc/version
        echo old > a.bz2; bzip2 a
        echo old > a.bz2; bzip2 -f a
        ln -s b.bz2 a.bz2; bzip2 -f a
        : > e; bzip2 e
        chmod 444 a; bzip2 a
        chmod 664 a; chown 12:34 a; bzip2 a
        chmod 4755 a; bzip2 a",
    );
}

#[test]
fn bad_data() {
    agree(
        r"bunzip2 cut.bz2 b.bz2
        bunzip2 crc.bz2 b.bz2
        bunzip2 a b.bz2
        bunzip2 -q a
        bzip2 -t crc.bz2 missing b.bz2
        bzip2 -tf a
        : > e.bz2; bunzip2 e.bz2
        : > e; bzip2 -dcf e
        cat b.bz2 a | bzcat
        (cat b.bz2; printf BZh) | bzip2 -t
        bzip2 -dcf a b.bz2
        bzip2 -df a
        for t in x B BZh BZh0 '\037' '\037\213abc'; do printf $t > ../s; bzcat -f ../s; echo $?; done
        bzip2 < a > /dev/full",
    );
}

#[test]
fn terminals() {
    if run_tool("script", &["--version"], b"").is_some() {
        agree(
            "script -qec 'bzip2 -cf a' /dev/null > /dev/null
            script -qec 'bzip2 < a' /dev/null > /dev/null
            script -qec bunzip2 /dev/null > /dev/null
            script -qec 'bzip2 -t' /dev/null > /dev/null
            script -qec 'bzcat b.bz2' /dev/null
            script -qec 'bzip2 a' /dev/null",
        );
    }
}
