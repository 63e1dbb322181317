//! `--explain`: a scheme's steps, as one would draw them on a whiteboard. The real crates do the work.

mod codes;
mod transforms;

use std::io::{self, Read};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub(crate) enum Scheme {
    Huffman,
    Lzw,
    Mtf,
    Rle,
    Bwt,
    Tunstall,
    Bzip2,
}

pub(crate) fn explain(scheme: Scheme, source: impl Read) -> io::Result<String> {
    // Rotations fill a square.
    let longest = if matches!(scheme, Scheme::Bwt | Scheme::Bzip2) { 64 } else { 256 };
    let mut text = Vec::new();
    let refuse = |why: String| Err(io::Error::new(io::ErrorKind::InvalidInput, why));
    match source.take(longest as u64 + 1).read_to_end(&mut text)? {
        0 => return refuse("the input is empty, so there is nothing to show".into()),
        len if len > longest => {
            return refuse(format!(
                "too long to show: this scheme is explained on up to {longest} bytes"
            ));
        }
        _ => {}
    }
    let steps = match scheme {
        Scheme::Huffman => codes::huffman(&text),
        Scheme::Lzw => codes::lzw(&text),
        Scheme::Tunstall => codes::tunstall(&text),
        Scheme::Mtf => transforms::mtf(&text),
        Scheme::Rle => transforms::rle(&text),
        Scheme::Bwt => transforms::bwt(&text),
        Scheme::Bzip2 => transforms::bzip2(&text),
    }?;
    Ok(format!("input ({} bytes): {}\n\n{steps}", text.len(), show(&text)))
}

/// Makes every byte visible.
fn show(bytes: &[u8]) -> String {
    let one = |&byte: &u8| match byte {
        b' ' => "␣".to_owned(),
        b'\'' | b'"' => char::from(byte).to_string(),
        _ => byte.escape_ascii().to_string(),
    };
    bytes.iter().map(one).collect()
}

fn spaced(items: impl IntoIterator<Item: ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(" ")
}
