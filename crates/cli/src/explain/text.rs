//! How bytes and lists are written in an explanation.

/// Makes every byte visible.
pub(super) fn show(bytes: &[u8]) -> String {
    let one = |&byte: &u8| match byte {
        b' ' => "␣".to_owned(),
        b'\'' | b'"' => char::from(byte).to_string(),
        _ => byte.escape_ascii().to_string(),
    };
    bytes.iter().map(one).collect()
}

pub(super) fn spaced(items: impl IntoIterator<Item: ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(" ")
}
