//! Filters standard input through zip or async-compression. The one argument says how.

use std::io::{self, Cursor, Read, Write};

use async_compression::tokio::{bufread, write};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

/// Input is handed over in pieces of this length, which no buffer is a multiple of.
const PIECE: usize = 4999;

/// This program is built unoptimised, so it also checks that such a build fits a small stack.
const STACK: usize = 256 << 10;

fn main() -> io::Result<()> {
    std::thread::Builder::new().stack_size(STACK).spawn(run)?.join().expect("it did not panic")
}

fn run() -> io::Result<()> {
    let mode = std::env::args().nth(1).unwrap_or_default();
    let mut input = Vec::new();
    io::stdin().read_to_end(&mut input)?;
    let runtime = tokio::runtime::Builder::new_current_thread().build()?;
    io::stdout().write_all(&runtime.block_on(filter(&mode, &input))?)
}

async fn filter(mode: &str, input: &[u8]) -> io::Result<Vec<u8>> {
    let source = BufReader::with_capacity(PIECE, input);
    let mut output = Vec::new();
    match mode {
        "zip" => output = zip_twice(input)?,
        "unzip" => unzip_all(input, &mut output)?,
        "read-encode" => read_all(bufread::BzEncoder::new(source), &mut output).await?,
        "read-decode" => {
            let mut decoder = bufread::BzDecoder::new(source);
            decoder.multiple_members(true);
            read_all(decoder, &mut output).await?;
        }
        "write-encode" => write_flushing(write::BzEncoder::new(&mut output), input).await?,
        "write-decode" => write_flushing(write::BzDecoder::new(&mut output), input).await?,
        _ => return Err(io::Error::other(format!("there is no mode {mode:?}"))),
    }
    Ok(output)
}

/// An archive with two entries that hold `data`. The second is flushed half way.
fn zip_twice(data: &[u8]) -> io::Result<Vec<u8>> {
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Bzip2);
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("whole", options)?;
    archive.write_all(data)?;

    let (front, back) = data.split_at(data.len() / 2);
    archive.start_file("flushed", options)?;
    archive.write_all(front)?;
    archive.flush()?;
    archive.write_all(back)?;
    Ok(archive.finish()?.into_inner())
}

fn unzip_all(archive: &[u8], output: &mut Vec<u8>) -> io::Result<()> {
    let mut archive = ZipArchive::new(Cursor::new(archive))?;
    for index in 0..archive.len() {
        archive.by_index(index)?.read_to_end(output)?;
    }
    Ok(())
}

async fn read_all(mut reader: impl AsyncRead + Unpin, output: &mut Vec<u8>) -> io::Result<()> {
    reader.read_to_end(output).await.map(drop)
}

async fn write_flushing(mut writer: impl AsyncWrite + Unpin, input: &[u8]) -> io::Result<()> {
    for piece in input.chunks(PIECE) {
        writer.write_all(piece).await?;
        writer.flush().await?;
    }
    writer.shutdown().await
}
