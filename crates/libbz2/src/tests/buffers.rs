//! The functions that code a whole stream in one call.

use std::ptr::{null, null_mut};

use alfalfa_testkit::inputs::{Rng, every_kind, random, text};

use super::library::{Library, compare, digest};
use super::{pick, samples};

#[test]
fn each_reads_the_other_in_just_enough_room() {
    compare("round trips", |library, system, notes| {
        for data in samples() {
            assert!(system.unpack(&library.pack(&data), data.len()).unwrap() == data);
            let packed = [&system.pack(&data)[..], b"tail"].concat();
            for room in [0, data.len().saturating_sub(1), data.len(), data.len() + 1] {
                notes
                    .push(format!("{:?}", library.unpack(&packed, room).map(|data| digest(&data))));
            }
        }
    });
}

#[test]
fn every_cut_and_every_flipped_byte_gets_the_same_code() {
    compare("damage", |library, system, notes| {
        let packed = system.pack(&text(200));
        for at in 0..packed.len() {
            for room in [200, 201] {
                notes.push(format!("cut at {at}: {:?}", library.unpack(&packed[..at], room)));
            }
            let mut damaged = packed.clone();
            damaged[at] ^= 0x10;
            let result = library.unpack(&damaged, 100_000).map(|data| digest(&data));
            notes.push(format!("flipped at {at}: {result:?}"));
        }
    });
}

#[test]
fn bad_arguments_get_the_same_code() {
    compare("arguments", |library, system, notes| {
        let packed = system.pack(b"hello");
        let mut rng = Rng(1);
        let mut buffer = [0; 200];
        for _ in 0..400 {
            let mut len = pick(&mut rng, &[0, 4, 200]);
            let start = buffer.as_mut_ptr();
            let output = pick(&mut rng, &[start, start, start, null_mut()]);
            let output_len = if rng.below(8) == 0 { null_mut() } else { &raw mut len };
            let input = if rng.below(8) == 0 { null() } else { packed.as_ptr() };
            let input_len = pick(&mut rng, &[0, packed.len() as u32]);
            let level = pick(&mut rng, &[-1, 0, 1, 1, 2, 9, 10, 257]);
            let verbosity = pick(&mut rng, &[-1, 0, 0, 0, 1, 5]);
            let work = pick(&mut rng, &[-1, 0, 0, 30, 250, 251]);
            let small = pick(&mut rng, &[-1, 0, 0, 1, 2]);
            let Library { compress_buffer, decompress_buffer, .. } = library;
            let code = match rng.below(2) {
                0 => unsafe {
                    compress_buffer(output, output_len, input, input_len, level, verbosity, work)
                },
                _ => unsafe {
                    decompress_buffer(output, output_len, input, input_len, small, verbosity)
                },
            };
            notes.push(format!("{level} {verbosity} {work} {small} {input_len}: {code}"));
        }
    });
}

#[test]
fn noise_fits_in_the_room_that_the_manual_promises() {
    let ours = Library::ours();
    for len in (0..60).map(|step| step * step * step) {
        let noise = random(len);
        assert!(ours.unpack(&ours.pack(&noise), len).unwrap() == noise);
    }
}

/// musl gives a thread this much, which is the least of the common defaults.
#[test]
fn a_stack_of_128_kib_is_enough() {
    let round_trips = || {
        let ours = Library::ours();
        for (kind, data) in every_kind(110_000) {
            assert!(ours.unpack(&ours.pack(&data), data.len()).unwrap() == data, "{kind}");
        }
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(round_trips).unwrap().join().unwrap();
}
