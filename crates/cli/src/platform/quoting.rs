//! Which arguments of a Windows command line are patterns. The standard library splits the line,
//! but forgets what was in quotes, so this follows the same rules to find out.

use super::pattern::{ANY_ONE, ANY_RUN};

const QUOTE: u16 = b'"' as u16;
const BACKSLASH: u16 = b'\\' as u16;
const BLANKS: [u16; 2] = [b' ' as u16, b'\t' as u16];
/// The `?` that follows these in `\\?\C:\a` is no wildcard.
const BEFORE_VERBATIM_MARK: [u16; 2] = [BACKSLASH; 2];

/// For each argument after the program's name, whether it has wildcards and none is in quotes.
pub(super) fn which_are_patterns(line: &[u16]) -> Vec<bool> {
    let mut units = line.iter().copied().peekable();
    skip_program_name(&mut units);
    let mut answers = Vec::new();
    loop {
        while units.next_if(|unit| BLANKS.contains(unit)).is_some() {}
        if units.peek().is_none() {
            return answers;
        }
        answers.push(read_argument(&mut units));
    }
}

/// Backslashes escape nothing here.
fn skip_program_name(units: &mut impl Iterator<Item = u16>) {
    let mut is_quoted = false;
    for unit in units {
        is_quoted ^= unit == QUOTE;
        if !is_quoted && BLANKS.contains(&unit) {
            return;
        }
    }
}

/// Tells whether it is a pattern.
fn read_argument(units: &mut impl Iterator<Item = u16>) -> bool {
    let mut text = Vec::new();
    let mut is_quoted = false;
    let mut is_escaped = false;
    let mut has_bare_wildcard = false;
    let mut has_quoted_wildcard = false;
    for unit in units {
        match unit {
            _ if !is_quoted && BLANKS.contains(&unit) => break,
            QUOTE if !is_escaped => is_quoted = !is_quoted,
            ANY_ONE if text == BEFORE_VERBATIM_MARK => text.push(unit),
            ANY_ONE | ANY_RUN if is_quoted => has_quoted_wildcard = true,
            ANY_ONE | ANY_RUN => has_bare_wildcard = true,
            _ => text.push(unit),
        }
        is_escaped = unit == BACKSLASH && !is_escaped;
    }
    has_bare_wildcard && !has_quoted_wildcard
}

#[test]
fn only_wildcards_outside_quotes_make_a_pattern() {
    let cases: [(&str, &[bool]); 9] = [
        ("", &[]),
        ("alfalfa  a \t*.txt b? ", &[false, true, true]),
        (r#""C:\my tools\" * "*""#, &[true, false]),
        (r#"alfalfa "" "a b" "a b"\*"#, &[false, false, true]),
        (r#"alfalfa "*"*"#, &[false]),
        (r#"alfalfa \"* *"#, &[true, true]),
        (r#"alfalfa \\"* *"#, &[false]),
        (r#"alfalfa "a"" *" *"#, &[false, true]),
        (r#"alfalfa \\?\C:\a "\\?\C:\a b"\*"#, &[false, true]),
    ];
    for (line, expected) in cases {
        let units: Vec<u16> = line.encode_utf16().collect();
        assert_eq!(which_are_patterns(&units), expected, "{line}");
    }
}
