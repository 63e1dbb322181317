//! Processes that are short of threads or memory, or whose floating point is not the usual.

use std::fs;

use alfalfa_testkit::inputs;

use crate::sandbox::{Sandbox, has_tools};

/// `t` is text of several blocks at level 1, and `t.bz2` and `t.alf` hold it.
fn with_several_blocks() -> Sandbox {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("t"), inputs::text(1_100_000)).unwrap();
    sandbox.check("alfalfa -1k t; alfalfa -1k --format alf t");
    sandbox
}

#[test]
fn no_thread_can_start() {
    if !has_tools(&["strace"]) {
        return;
    }
    with_several_blocks().check(
        r#"alone() { strace -o ../trace -etrace=clone,clone3 -einject=clone,clone3:error=EAGAIN "$@"; }
        for f in bz2 alf; do
            cp t u; alone alfalfa -1 -n4 --verify --format $f u; grep -q INJECTED ../trace; cmp u.$f t.$f
            RUST_MIN_STACK=100000000000000 alfalfa -d u.$f; cmp u t
        done
        alone alfalfa -1c t | cmp - t.bz2
        alone alfalfa --index t.bz2; alone alfalfa --range 0:1G t.bz2 | cmp - t
        alone alfalfa --split 0:1G t.bz2 | cmp - t; alone alfalfa --recover -c t.bz2 | cmp - t"#,
    );
}

#[test]
fn too_little_memory_gives_the_right_output_or_a_message() {
    // The limits start at the least with which the command can be loaded.
    with_several_blocks().check(
        r#"within() { (ulimit -v $1; exec alfalfa "${@:2}"); }
        least=4096; until within $least -V; do least=$((least + 1024)); test $least -lt 999999; done
        try() {
            local from=$1 to=$2 outcomes=
            for spare in 512 2000 6000 15000 36000 500000; do
                cp t$from u$from; rm -f u$to
                if within $((least + spare)) -n16 "${@:3}" u$from 2> said; then
                    cmp u$to t$to; test ! -e u$from; outcomes+=+
                else
                    test $? = 1; cmp u$from t$from; test ! -e u$to; outcomes+=-
                    grep '^alfalfa: .*out of memory' said; exits 1 grep panicked said
                fi
                test -z "$(find . -name '*.tmp')"
            done
            [[ $outcomes = -*+ ]]
        }
        for f in bz2 alf; do try '' .$f -1 --format $f; try .$f '' -d; done"#,
    );
}

#[test]
fn fewer_threads_work_where_memory_has_no_room_for_all() {
    with_several_blocks().check(
        "for limit in -v -d; do for f in bz2 alf; do (
            ulimit $limit 120000
            alfalfa -1c -n1024 --format $f t > packed; cmp packed t.$f
            alfalfa -dc -n1024 packed > plain; cmp plain t
        ) done; done",
    );
}

#[test]
fn an_allocation_that_cannot_fail_politely_still_exits_1() {
    // The data fits, and the copy that the first scheme makes of it does not.
    Sandbox::new().check(
        "truncate -s 60M zeros; ulimit -d 100000
        exits 1 alfalfa --analyze zeros 2> said; grep -x 'alfalfa: out of memory' said",
    );
}

/// A library that makes the process treat subnormal floats as zero, as `-ffast-math` ones do.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
const FLUSH_TO_ZERO: &str = r#"
__attribute__((constructor)) static void flush_to_zero(void) {
#ifdef __x86_64__
    __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | 0x8040);
#else
    __asm__ volatile("msr fpcr, %0" : : "r"(1ul << 24));
#endif
}
"#;

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[test]
fn flushing_subnormal_floats_to_zero_changes_no_byte() {
    if !has_tools(&["cc"]) {
        return;
    }
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("flush.c"), FLUSH_TO_ZERO).unwrap();
    fs::write(sandbox.path("t"), inputs::text(150_000)).unwrap();
    sandbox.check(
        r#"cc -shared -fPIC flush.c -o flush.so
        flushing() { LD_PRELOAD=./flush.so alfalfa "$@" 2> said; test ! -s said; }
        for name in a t; do for flags in -9 -1e --format={alf,Z,pack}; do
            alfalfa $flags < $name > usual
            flushing $flags < $name > flushed; cmp flushed usual
            flushing -d < flushed > back; cmp back $name
        done; done
        flushing --index -c b.bz2 > index; alfalfa --index -c b.bz2 | cmp - index"#,
    );
}
