//! The example in this crate's README.

use crate::sandbox::check;

#[test]
fn the_example_does_what_its_comments_say() {
    let (_, rest) = include_str!("../../README.md").split_once("```sh\n").unwrap();
    let (example, _) = rest.split_once("```").unwrap();
    check(&format!(
        "set -o pipefail
        {example}
        test ! -e numbers
        alfalfa -dc numbers.alf | cmp - <(seq 100000)"
    ));
}
