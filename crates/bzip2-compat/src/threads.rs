//! The threads of every coder. The choice is the process's, since most coders are made by dependencies.

use std::sync::{Mutex, PoisonError};

use alfalfa_bzip2::Threads;

static CHOSEN: Mutex<Option<Threads>> = Mutex::new(None);

/// Lets each encoder and decoder that is made from now on use `count` threads, the caller's included.
/// They all share one pool. Zero means one for each core, and one, the default, starts none.
///
/// The bytes stay the same. With several threads, more input is taken before its output is given.
#[cfg(feature = "threads")]
pub fn set_threads(count: usize) {
    *CHOSEN.lock().unwrap_or_else(PoisonError::into_inner) = Some(Threads::count(count));
}

pub(crate) fn chosen() -> Threads {
    let chosen = CHOSEN.lock().unwrap_or_else(PoisonError::into_inner);
    chosen.clone().unwrap_or_else(|| Threads::count(1))
}
