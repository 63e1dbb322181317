//! Where the input waits between the two passes.

#[cfg(target_family = "wasm")]
pub(super) use in_memory::{Spool, append, new};
#[cfg(not(target_family = "wasm"))]
pub(super) use with_file::{Spool, append, new};

#[cfg(not(target_family = "wasm"))]
mod with_file {
    use std::io::{self, Write};

    pub(crate) use tempfile::SpooledTempFile as Spool;

    const MOST_IN_MEMORY: usize = 4 << 20;

    pub(crate) fn new() -> Spool {
        Spool::new(MOST_IN_MEMORY)
    }

    pub(crate) fn append(spool: &mut Spool, bytes: &[u8]) -> io::Result<()> {
        spool.write_all(bytes)
    }
}

/// WebAssembly has no folder for temporary files, even under WASI, and asking for one panics.
#[cfg(target_family = "wasm")]
mod in_memory {
    use std::io::{self, Cursor};

    pub(crate) type Spool = Cursor<Vec<u8>>;

    pub(crate) fn new() -> Spool {
        Spool::default()
    }

    pub(crate) fn append(spool: &mut Spool, bytes: &[u8]) -> io::Result<()> {
        spool.get_mut().try_reserve(bytes.len())?;
        spool.get_mut().extend_from_slice(bytes);
        Ok(())
    }
}
