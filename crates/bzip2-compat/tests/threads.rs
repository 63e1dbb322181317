//! The choice of threads is the process's, so this test has a process to itself.
#![cfg(target_os = "linux")]

use std::io::{Read, Write};

use alfalfa_bzip2_compat::{Compression, bufread, set_threads, write};
use alfalfa_testkit::inputs;

fn thread_count() -> usize {
    std::fs::read_dir("/proc/self/task").unwrap().count()
}

fn round_trip(data: &[u8]) -> Vec<u8> {
    let mut encoder = write::BzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(data).unwrap();
    let packed = encoder.finish().unwrap();

    let file = [&packed[..], b"rest"].concat();
    let mut decoder = bufread::BzDecoder::new(&file[..]);
    let mut output = Vec::new();
    decoder.read_to_end(&mut output).unwrap();
    assert!(output == data);
    assert_eq!(decoder.into_inner(), b"rest");
    packed
}

#[test]
fn no_thread_starts_until_it_is_asked_for() {
    let data = inputs::text(450_000);
    let before = thread_count();
    let packed = round_trip(&data);
    assert_eq!(thread_count(), before);

    set_threads(3);
    assert!(round_trip(&data) == packed);
    assert_eq!(thread_count(), before + 2);
}
