//! Decodes the first frame of a GIF into palette indices, with its rows in their stored order.
//!
//! `cargo run --example gif_frame < IMAGE.gif > PIXELS`

use std::io::{self, Read, Write};

use alfalfa_lzw::{Dialect, decode_exact};

const EXTENSION: u8 = b'!';
const IMAGE: u8 = b',';

fn first_frame(gif: &mut impl Read) -> io::Result<Vec<u8>> {
    let [b'G', b'I', b'F', .., flags, _, _] = take::<13>(gif)? else {
        return Err(io::Error::other("not a GIF"));
    };
    skip_palette(gif, flags)?;
    loop {
        match take(gif)? {
            [IMAGE] => break,
            [EXTENSION] => {
                let [_label] = take(gif)?;
                join_sub_blocks(gif)?;
            }
            _ => return Err(io::Error::other("no frame")),
        }
    }
    let [_left, _top, width, height] = [take(gif)?, take(gif)?, take(gif)?, take(gif)?]
        .map(|field| usize::from(u16::from_le_bytes(field)));
    let [flags] = take(gif)?;
    skip_palette(gif, flags)?;

    let [min_code_size] = take(gif)?;
    // Real files have spare pixels or no end code, so the frame's size says where to stop.
    Ok(decode_exact(&join_sub_blocks(gif)?, &Dialect::gif(min_code_size)?, width * height)?)
}

fn take<const N: usize>(gif: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    gif.read_exact(&mut bytes)?;
    Ok(bytes)
}

fn skip_palette(gif: &mut impl Read, flags: u8) -> io::Result<()> {
    let colours = if flags & 0x80 == 0 { 0 } else { 2 << (flags & 7) };
    gif.read_exact(&mut vec![0; 3 * colours])
}

fn join_sub_blocks(gif: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut data = Vec::new();
    while let [len @ 1..=255] = take(gif)? {
        gif.take(len.into()).read_to_end(&mut data)?;
    }
    Ok(data)
}

fn main() -> io::Result<()> {
    io::stdout().write_all(&first_frame(&mut io::stdin().lock())?)
}

#[test]
fn it_finds_the_frame_behind_a_palette_and_a_comment() -> io::Result<()> {
    let screen = b"GIF89a\x04\0\x02\0\x81\0\0".as_slice();
    let palette = b"000555AAAzzz";
    let comment = b"!\xfe\x02hi\0";
    let four_by_two = b",\0\0\0\0\x04\0\x02\0\0";
    let codes = b"\x02\x02\x44\x34\x03\x23\x01\x05\0;";
    let gif = [screen, palette, comment, four_by_two, codes].concat();
    assert_eq!(first_frame(&mut &gif[..])?, [0, 1, 2, 3, 3, 2, 1, 0]);
    assert!(first_frame(&mut &gif[..gif.len() - 3]).is_err());
    Ok(())
}
