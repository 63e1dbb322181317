//! The same calls on this crate and on the `bzip2` crate, whose answers are the standard.

/// Builds `items` twice: in `ours`, where `bz` is this crate, and in `theirs`, where it is `bzip2`.
macro_rules! on_both_crates {
    ($($items:item)*) => {
        mod ours {
            use alfalfa_bzip2_compat as bz;

            use super::*;
            $($items)*
        }

        mod theirs {
            use bzip2 as bz;

            use super::*;
            $($items)*
        }
    };
}

mod api;
mod readers;
mod slices;
mod writers;

use std::io::{self, Read};

use alfalfa_testkit::inputs::{self, Rng};

/// Mostly short. One in sixteen fills more than a block of level 1.
fn some_data(rng: &mut Rng) -> Vec<u8> {
    let len = if rng.below(16) == 0 { 100_000 + rng.below(30_000) } else { rng.skewed(3000) };
    match rng.below(3) {
        0 => inputs::text(len),
        1 => inputs::random(len),
        _ => inputs::runs(len, 300),
    }
}

/// A stream that either crate wrote.
fn some_stream(rng: &mut Rng) -> Vec<u8> {
    let data = some_data(rng);
    let mut packed = Vec::new();
    let result = if rng.below(2) == 0 {
        bzip2::read::BzEncoder::new(&data[..], bzip2::Compression::fast()).read_to_end(&mut packed)
    } else {
        let level = alfalfa_bzip2_compat::Compression::fast();
        alfalfa_bzip2_compat::read::BzEncoder::new(&data[..], level).read_to_end(&mut packed)
    };
    result.unwrap();
    packed
}

/// Streams that may be followed by other bytes, be cut short, or have a wrong magic number or checksum.
fn some_file(rng: &mut Rng) -> Vec<u8> {
    let mut file = some_stream(rng);
    let len = file.len();
    match rng.below(10) {
        0 => file.extend(some_stream(rng)),
        1 => file.extend(&b"trailing bytes"[..1 + rng.below(14)]),
        2 => file.extend(&b"BZh9"[..1 + rng.below(4)]),
        3 => file.truncate(rng.below(len)),
        4 => file.truncate(len - 1 - rng.below(14)),
        5 => file[rng.below(10)] ^= 0x40,
        6 => file[len - 2] ^= 1,
        _ => {}
    }
    file
}

/// The data of a file that must be exactly one stream, going by the `bzip2` crate.
fn their_decoding(mut packed: &[u8]) -> Vec<u8> {
    let mut data = Vec::new();
    bzip2::bufread::BzDecoder::new(&mut packed).read_to_end(&mut data).unwrap();
    assert!(packed.is_empty(), "{} bytes follow the first stream", packed.len());
    data
}

/// The kind of an error, and the variant of `E` that is inside it.
fn describe<E: std::error::Error + 'static>(error: io::Error) -> String {
    let inner = error.get_ref().and_then(|inner| inner.downcast_ref::<E>());
    format!("{:?} {inner:?}", error.kind())
}

/// Runs both crates' forms of a scenario on each seed. A scenario reports all that must agree.
fn compare<T: PartialEq + std::fmt::Debug>(
    seeds: u64,
    ours: fn(&mut Rng) -> T,
    theirs: fn(&mut Rng) -> T,
) {
    for seed in 0..seeds {
        assert_eq!(ours(&mut Rng(seed)), theirs(&mut Rng(seed)), "seed {seed}");
    }
}

/// Stands for `bytes` in a report, which it keeps short.
fn digest(bytes: &[u8]) -> String {
    use std::hash::{DefaultHasher, Hasher};

    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    format!("{} bytes, hash {:x}", bytes.len(), hasher.finish())
}
