//! Reading part of a file: by decoded offset through an index, or by compressed range without one.
//! Both restart the ordinary parser somewhere in the middle.

mod cache;
mod feed;
mod index;
mod seek;
mod split;
mod staleness;

pub(crate) use feed::Feed;
pub use index::{Index, IndexedBlock};
pub use seek::SeekReader;
pub use split::SplitReader;

/// `Read` for a type that implements `BufRead`.
fn read_buffered(reader: &mut impl std::io::BufRead, buf: &mut [u8]) -> std::io::Result<usize> {
    if buf.is_empty() {
        return Ok(0);
    }
    let len = std::io::Read::read(&mut reader.fill_buf()?, buf)?;
    reader.consume(len);
    Ok(len)
}
