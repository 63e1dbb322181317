//! Pins what a codec makes of your own data. `cargo run --example snapshot` prints it, and
//! `cargo test --example snapshot` compares it with the snapshot.

use sha2::{Digest, Sha256};

/// The lengths show a change of ratio, and the checksum any other change.
fn fingerprint(data: &[u8]) -> String {
    let packed = alfalfa::bzip2::compress(data);
    let digest = format!("{:x}", Sha256::digest(&packed));
    format!("{} -> {} bytes, SHA-256 {}", data.len(), packed.len(), &digest[..16])
}

fn squares() -> String {
    (0..1000).map(|number| format!("{number},{}\n", number * number)).collect()
}

fn main() {
    println!("{}", fingerprint(squares().as_bytes()));
}

#[test]
fn the_squares_compress_as_before() {
    let found = fingerprint(squares().as_bytes());
    insta::assert_snapshot!(found, @"10427 -> 4330 bytes, SHA-256 b91fead97e4d59d1");
}
