#![doc = include_str!("../README.md")]

mod error;
mod forward;
mod inverse;
mod mapping;
pub mod marked;

pub use error::Error;
pub use forward::Encoder;
pub use inverse::Decoder;
pub use mapping::LfMapping;

/// The longest block, in bytes: suffix arrays hold 32-bit signed positions.
pub const MAX_LEN: usize = i32::MAX as usize;

/// The last column of the sorted rotations of `block`, and the first row that holds `block` itself.
pub fn encode(block: &[u8]) -> Result<(Vec<u8>, usize), Error> {
    let mut column = Vec::new();
    let origin = Encoder::default().encode(block, &mut column)?;
    Ok((column, origin))
}

/// Undoes [`encode`].
pub fn decode(column: &[u8], origin: usize) -> Result<Vec<u8>, Error> {
    let mut block = Vec::new();
    Decoder::default().decode(column, origin, &mut block)?;
    Ok(block)
}

fn check_len(len: usize) -> Result<(), Error> {
    if len > MAX_LEN { Err(Error::TooLong { len, limit: MAX_LEN }) } else { Ok(()) }
}
