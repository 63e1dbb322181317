//! `--explain`: a scheme's steps, as one would draw them on a whiteboard. The real crates do the work.

mod codes;
mod text;
mod transforms;

use std::io::{self, Read};

use text::show;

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
