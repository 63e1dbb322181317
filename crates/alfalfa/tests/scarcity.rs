//! The libraries on hosts that are short of threads or memory. Each test runs again in a process of its
//! own, under the limit.
#![cfg(all(feature = "formats", target_os = "linux"))]

use std::io::{ErrorKind, Write};
use std::process::Command;

use alfalfa::bzip2::{Level, Threads};
use alfalfa::huffman::pack;
use alfalfa::lzw::{self, Dialect, unix};
use alfalfa::stream::{Codec, Writer};
use alfalfa::{alf, bzip2};
use alfalfa_testkit::inputs;

const IS_LIMITED: &str = "ALFALFA_TEST_IS_LIMITED";

/// Runs `test` in a new process, after the shell commands `limit`.
fn under(limit: &str, test: impl FnOnce()) {
    if std::env::var_os(IS_LIMITED).is_some() {
        return test();
    }
    let thread = std::thread::current();
    let child = Command::new("sh")
        .args(["-c", &format!("{limit}; exec \"$@\""), "sh"])
        .arg(std::env::current_exe().unwrap())
        .args(["--exact", thread.name().unwrap()])
        .env(IS_LIMITED, "1")
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&child.stdout) + String::from_utf8_lossy(&child.stderr);
    assert!(report.contains("1 passed"), "{report}");
}

fn round_trip(threads: &Threads, data: &[u8]) {
    let compressor = bzip2::Compressor::new().level(Level::FASTEST);
    let packed = compressor.threads(threads.clone()).compress(data);
    assert!(
        bzip2::Decompressor::new().threads(threads.clone()).decompress(&packed).unwrap() == data
    );
    let compressor = alf::Compressor::new().level(Level::FASTEST);
    let packed = compressor.threads(threads.clone()).compress(data);
    assert!(alf::Decompressor::new().threads(threads.clone()).decompress(&packed).unwrap() == data);
}

/// What `writer` makes of 64 MiB of zeros, which are never in memory together.
fn zeros_through<C>(mut writer: Writer<Vec<u8>, C>) -> Vec<u8>
where
    C: Codec<Error: Into<std::io::Error>>,
{
    let zeros = vec![0; 1 << 20];
    (0..64).for_each(|_| writer.write_all(&zeros).unwrap());
    writer.finish().unwrap()
}

/// `cargo xtask cross` leaves this module out under QEMU, which does not follow a new process.
mod in_a_new_process {
    use super::*;

    #[test]
    fn with_no_thread_to_be_had_the_caller_does_the_work() {
        // No stack that large can be had, with 32 bits or with 64.
        under(&format!("export RUST_MIN_STACK={}", usize::MAX / 64 * 63), || {
            assert!(std::thread::Builder::new().spawn(|| ()).is_err());
            let data = inputs::runs(2 << 20, 40);
            round_trip(&Threads::all(), &data);
            round_trip(&Threads::count(4), &data);
            assert_eq!(Threads::all().get(), 1);
        });
    }

    #[test]
    fn threads_that_there_is_no_memory_for_are_done_without() {
        under("ulimit -v 400000; export RAYON_NUM_THREADS=64", || {
            let data = inputs::runs(20 << 20, 700);
            round_trip(&Threads::all(), &data);
            round_trip(&Threads::count(64), &data);
            assert!(Threads::all().get() < 8);
        });
    }

    #[test]
    fn too_little_memory_for_one_thread_is_an_error() {
        under("ulimit -d 80000", || {
            let zeros = vec![0; 16 << 20];
            let error = alf::Compressor::new().writer(Vec::new()).write_all(&zeros).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::OutOfMemory);
            assert_eq!(
                alfalfa::compress(&zeros, alfalfa::Format::Alf),
                Err(alfalfa::Error::OutOfMemory)
            );

            let bomb = bzip2::compress(&zeros).repeat(8);
            assert_eq!(bzip2::decompress(&bomb), Err(bzip2::Error::OutOfMemory));
            assert_eq!(bzip2::recover(&bomb).1[0].cause, "out of memory");
        });
    }

    #[test]
    fn lzw_output_that_does_not_fit_is_an_error() {
        under("ulimit -d 50000", || {
            let bomb = zeros_through(unix::Compressor::new().writer(Vec::new()));
            assert_eq!(unix::decompress(&bomb).err(), Some(lzw::Error::OutOfMemory));

            // Each code is one zero longer than the last, until the table is full.
            let dialect = Dialect::textbook(&[0], 12).unwrap();
            let codes = Vec::from_iter((0..20_000).map(|code| code.min(4095)));
            assert_eq!(lzw::codes::decode(&codes, &dialect).err(), Some(lzw::Error::OutOfMemory));

            let bomb = zeros_through(lzw::Encoder::new(Dialect::TIFF).writer(Vec::new()));
            let error = lzw::decode(&bomb, &Dialect::TIFF).unwrap_err();
            assert_eq!(error, lzw::Error::OutOfMemory);
            assert_eq!(std::io::Error::from(error).kind(), ErrorKind::OutOfMemory);
        });
    }

    #[test]
    fn pack_output_that_does_not_fit_is_an_error() {
        under("ulimit -d 50000", || {
            let bomb = pack::compress(&vec![0; 1 << 20]).unwrap().repeat(64);
            let error = pack::decompress(&bomb).unwrap_err();
            assert_eq!(error, pack::Error::OutOfMemory);
            assert_eq!(std::io::Error::from(error).kind(), ErrorKind::OutOfMemory);
        });
    }
}
