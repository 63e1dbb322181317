//! The schemes that rearrange bytes, and bzip2, which chains them.

use std::io;

use alfalfa::bits::{BitString, BitWriter};
use alfalfa::bzip2::{Level, block};
use alfalfa::mtf::{Alphabet, Decoder, Encoder};
use alfalfa::rle::{bit_runs, byte_runs, packbits, zero_runs};
use alfalfa::{bwt, bzip2, prefix};

use super::text::{show, spaced};
use crate::table::{render, row};

fn ranks_of(text: &[u8]) -> io::Result<Vec<u8>> {
    let mut ranks = Vec::new();
    Encoder::new(Alphabet::of(text)).encode(text, &mut ranks)?;
    Ok(ranks)
}

pub(super) fn mtf(text: &[u8]) -> io::Result<String> {
    let ranks = ranks_of(text)?;
    let mut decoder = Decoder::new(Alphabet::of(text));
    let mut rows = vec![row!["list", "byte", "rank"]];
    for (&byte, &rank) in text.iter().zip(&ranks) {
        rows.push(row![show(decoder.list().as_slice()), show(&[byte]), rank]);
        decoder.decode(&[rank], &mut Vec::new())?;
    }
    Ok(format!("{}\nranks: {}\n", render("llr", &rows), spaced(ranks)))
}

pub(super) fn rle(text: &[u8]) -> io::Result<String> {
    let runs = spaced(
        text.chunk_by(|a, b| a == b).map(|run| format!("{}×{}", show(&run[..1]), run.len())),
    );
    let sized = |bytes: Vec<u8>| format!("({} bytes): {}", bytes.len(), show(&bytes));
    let short = sized(byte_runs::encode(text));
    let packed = sized(packbits::encode(text));
    let steps = format!("runs: {runs}\nbzip2's byte runs {short}\nPackBits {packed}\n");

    let bits = str::from_utf8(text).ok().and_then(|text| text.parse::<BitString>().ok());
    let Some(bits) = bits.filter(|bits| !bits.is_empty()) else { return Ok(steps) };
    let mut rows = vec![row!["bit", "run", "gamma"]];
    for run in Vec::from_iter(bits.iter()).chunk_by(|a, b| a == b) {
        let first_bit_and_gamma = bit_runs::encode(&run.iter().copied().collect());
        rows.push(row![
            u8::from(run[0]),
            run.len(),
            first_bit_and_gamma.iter().skip(1).collect::<BitString>()
        ]);
    }
    let coded = bit_runs::encode(&bits);
    Ok(format!(
        "{steps}\nread as bits:\n{}\nthe first bit, then the runs ({} bits): {coded}\n",
        render("rrl", &rows),
        coded.len()
    ))
}

pub(super) fn bwt(text: &[u8]) -> io::Result<String> {
    let (column, origin) = bwt::encode(text)?;
    let mut rows = vec![row!["row", "rotation", "last"]];
    for (index, byte) in column.iter().enumerate() {
        let note = if index == origin { "← the input" } else { "" };
        rows.push(row![index, show(&bwt::decode(&column, index)?), show(&[*byte]), note]);
    }
    let (marked, marker) = bwt::marked::encode(text)?;
    Ok(format!(
        "{}\nlast column: {}, row {origin}\nwith an end marker $: {}${}\n",
        render("rlll", &rows),
        show(&column),
        show(&marked[..marker]),
        show(&marked[marker..]),
    ))
}

pub(super) fn bzip2(text: &[u8]) -> io::Result<String> {
    let short = byte_runs::encode(text);
    let (column, origin) = bwt::encode(&short)?;
    let alphabet = Alphabet::of(&column);
    let ranks = ranks_of(&column)?;
    let end = alphabet.as_slice().len() as u16 + 1;
    let symbols = [zero_runs::encode(&ranks), vec![end]].concat();
    let name = |symbol: u16| match symbol {
        zero_runs::RUN_A => "A".to_owned(),
        zero_runs::RUN_B => "B".to_owned(),
        _ if symbol == end => "end".to_owned(),
        _ => (symbol - 1).to_string(),
    };

    let mut encoder = block::Encoder::default();
    encoder.encode(&mut &text[..], Level::BEST, &mut BitWriter::new());
    let codes: Vec<_> =
        encoder.code_lengths().map(prefix::Encoder::new).collect::<Result<_, _>>()?;
    let codeword = |code: &prefix::Encoder, symbol| {
        code.codeword(symbol)
            .map_or(String::new(), |(bits, width)| format!("{bits:00$b}", width as usize))
    };
    let mut rows = vec![row!["symbol", "count"]];
    rows[0].extend((0..codes.len()).map(|table| format!("table {table}")));
    for symbol in 0..=end {
        let mut row = row![name(symbol), symbols.iter().filter(|&&used| used == symbol).count()];
        row.extend(codes.iter().map(|code| codeword(code, symbol)));
        rows.push(row);
    }
    let groups = symbols.chunks(50).zip(encoder.selectors());
    let coded = groups
        .flat_map(|(group, &table)| group.iter().map(move |&symbol| (symbol, usize::from(table))));

    let stream = bzip2::compress(text);
    let stages = [
        row!["1. byte runs", show(&short)],
        row!["2. Burrows-Wheeler", format!("{}, row {origin}", show(&column))],
        row![
            "3. move-to-front",
            format!("{} (the list starts as {})", spaced(&ranks), show(alphabet.as_slice()))
        ],
        row!["4. zero runs", spaced(symbols.iter().map(|&symbol| name(symbol)))],
        row!["5. Huffman", spaced(coded.map(|(symbol, table)| codeword(&codes[table], symbol)))],
    ];
    Ok(format!(
        "{}\n{}\nthe table of each 50 symbols: {}\nthe whole stream ({} bytes): {}\n",
        render("ll", &stages),
        render("lrllllll", &rows),
        spaced(encoder.selectors()),
        stream.len(),
        String::from_iter(stream.iter().map(|byte| format!("{byte:02x}"))),
    ))
}
