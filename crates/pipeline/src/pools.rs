//! Starting rayon pools with as many threads as can be had.
//!
//! rayon gives up on a pool if one of its threads cannot start, and its global pool gets no second try.
//! So the threads are started first, and the pool is built to the number that did.

use std::sync::{Arc, Mutex, OnceLock};

use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

static GLOBAL_SIZE: OnceLock<usize> = OnceLock::new();

/// The size of the pool that the caller is in, or of the global pool if that has been asked before.
pub(crate) fn known_ambient_size() -> Option<usize> {
    let is_in_pool = rayon::current_thread_index().is_some();
    is_in_pool.then(rayon::current_num_threads).or_else(|| GLOBAL_SIZE.get().copied())
}

/// The size of the pool that the caller is in, or else of the global pool. If the application has not
/// started that, it starts with at most `most` threads. One means that there may be no pool.
pub(crate) fn ambient_size(most: usize) -> usize {
    if let Some(size) = known_ambient_size() {
        return size;
    }
    if most <= 1 {
        return 1;
    }
    let waiting = Waiting::start(default_size().min(most));
    if waiting.len() == 0 {
        return 1;
    }
    *GLOBAL_SIZE.get_or_init(|| {
        let builder = ThreadPoolBuilder::new().num_threads(waiting.len());
        // An error means that the application has started the pool, or has failed to. Only a panic
        // tells which.
        let _ = builder.spawn_handler(|worker| waiting.seat(worker)).build_global();
        std::panic::catch_unwind(rayon::current_num_threads).unwrap_or(1)
    })
}

/// A pool of up to `size` threads, if any can start.
pub(crate) fn private(size: usize) -> Option<ThreadPool> {
    let waiting = Waiting::start(size);
    if waiting.len() == 0 {
        return None;
    }
    let builder = ThreadPoolBuilder::new().num_threads(waiting.len());
    builder.spawn_handler(|worker| waiting.seat(worker)).build().ok()
}

/// The size that rayon would choose.
fn default_size() -> usize {
    let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok());
    asked.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from)
}

/// Threads that wait to join a pool, and end if this is dropped first.
struct Waiting(Vec<Arc<Seat>>);

/// Set once: to the pool's worker that a thread is to run, or to none.
type Seat = OnceLock<Mutex<Option<ThreadBuilder>>>;

impl Waiting {
    fn start(most: usize) -> Self {
        let start_one = |_| {
            let seat = Arc::new(Seat::new());
            let theirs = Arc::clone(&seat);
            let wait = move || {
                let worker = theirs.wait().lock().ok().and_then(|mut worker| worker.take());
                worker.map(ThreadBuilder::run)
            };
            std::thread::Builder::new().spawn(wait).ok().map(|_| seat)
        };
        Self((0..most).map_while(start_one).collect())
    }

    fn len(&self) -> usize {
        self.0.len()
    }

    fn seat(&self, worker: ThreadBuilder) -> std::io::Result<()> {
        self.0[worker.index()].get_or_init(|| Mutex::new(Some(worker)));
        Ok(())
    }
}

impl Drop for Waiting {
    fn drop(&mut self) {
        for seat in &self.0 {
            seat.get_or_init(Mutex::default);
        }
    }
}
