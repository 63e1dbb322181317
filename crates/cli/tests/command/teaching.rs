//! `--explain` and `--analyze`.

use alfalfa_testkit::{inputs, run_tool};

fn run(args: &[&str], input: &[u8]) -> (Option<i32>, String) {
    let output = run_tool(env!("CARGO_BIN_EXE_alfalfa"), args, input).unwrap();
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

const EXAMPLES: [(&str, &str); 7] = [
    ("huffman", "GREENENERGY"),
    ("lzw", "ANANANANNA"),
    ("mtf", "GOOD"),
    ("rle", "000001110000"),
    ("bwt", "bacabba"),
    ("tunstall", "aabaacabab"),
    ("bzip2", "banana boooooat"),
];

#[test]
fn each_scheme_is_explained() {
    for (scheme, text) in EXAMPLES {
        insta::assert_snapshot!(scheme, run(&["--explain", scheme], text.as_bytes()).1);
    }
}

#[test]
fn any_short_input_is_shown_and_long_or_empty_input_is_refused() {
    for (scheme, _) in EXAMPLES {
        for input in [&b"a"[..], b"aaaa", b"\n", "\u{feff}så\r\n".as_bytes(), &inputs::random(64)]
        {
            assert_eq!(run(&["--explain", scheme], input).0, Some(0), "{scheme}");
        }
        let (status, message) = run(&["--explain", scheme], &[b'a'; 257]);
        assert!(status == Some(1) && message.contains("too long to show"), "{message}");
        assert_eq!(run(&["--explain", scheme], b"").0, Some(1));
    }
}

#[test]
fn analysis() {
    insta::assert_snapshot!(run(&["--analyze"], &inputs::text(20_000)).1);
    let report: serde_json::Value =
        serde_json::from_str(&run(&["--analyze", "--json"], b"abab").1).unwrap();
    assert_eq!(
        (&report["bytes"], &report["entropy"]),
        (&4.into(), &serde_json::json!([1.0, 0.0, 0.0]))
    );
    assert_eq!(run(&["--analyze"], b"").0, Some(0));
}
