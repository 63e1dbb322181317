//! Fuzz targets: functions that take any bytes, and panic if a codec breaks a promise on them.
//!
//! `cargo xtask fuzz` runs them under libFuzzer, and `cargo test` on mutated seeds and kept finds.

mod alf;
mod bwt;
mod bz2;
mod bz2_reference;
mod case;
mod codec;
mod lzw;
mod pack;
mod prefix;
mod stages;

use case::Case;

/// The variable that names the target for the libFuzzer driver.
pub const TARGET_VARIABLE: &str = "ALFALFA_FUZZ_TARGET";

/// One check, and the inputs to start it from.
#[derive(Debug)]
pub struct Target {
    /// What `cargo xtask fuzz` calls it.
    pub name: &'static str,
    check: fn(Case),
    /// Turns plain data into valid data for `check`, under the same settings.
    seed: fn(Case) -> Vec<u8>,
}

/// Every target.
pub const TARGETS: &[Target] = &[
    Target { name: "bz2-decode", check: bz2::decode, seed: bz2::seed },
    Target { name: "bz2-recover", check: bz2::recover, seed: bz2::seed },
    Target { name: "bz2-differential", check: bz2::differential, seed: bz2::seed },
    Target { name: "bz2-round-trip", check: bz2::round_trip, seed: plain },
    Target { name: "alf-decode", check: alf::decode, seed: alf::seed },
    Target { name: "alf-round-trip", check: alf::round_trip, seed: plain },
    Target { name: "lzw-decode", check: lzw::decode, seed: lzw::seed },
    Target { name: "lzw-round-trip", check: lzw::round_trip, seed: plain },
    Target { name: "z-decode", check: lzw::decode_unix, seed: lzw::seed_unix },
    Target { name: "pack-decode", check: pack::decode, seed: pack::seed },
    Target { name: "pack-round-trip", check: pack::round_trip, seed: plain },
    Target { name: "prefix", check: prefix::check, seed: prefix::seed },
    Target { name: "stages", check: stages::check, seed: stages::seed },
    Target { name: "bwt", check: bwt::check, seed: plain },
];

fn plain(case: Case) -> Vec<u8> {
    case.data.to_vec()
}

impl Target {
    /// The target of that name.
    pub fn named(name: &str) -> Option<&'static Self> {
        TARGETS.iter().find(|target| target.name == name)
    }

    /// Panics if `input` shows a fault.
    pub fn run(&self, input: &[u8]) {
        if let Some(case) = Case::parse(input) {
            (self.check)(case);
        }
    }

    /// Valid inputs, of every kind of data and under many settings. They are the same every time.
    pub fn seeds(&self) -> Vec<Vec<u8>> {
        let samples =
            [0, 9, 70, 600, 5000].into_iter().flat_map(alfalfa_testkit::inputs::every_kind);
        let seed = |(index, (_, data)): (usize, (_, Vec<u8>))| {
            let case = Case::numbered(index, &data);
            Case { data: &(self.seed)(case), ..case }.to_bytes()
        };
        samples.enumerate().map(seed).collect()
    }
}
