#[cfg(feature = "threads")]
use std::sync::{Arc, OnceLock};

#[cfg(feature = "threads")]
use crate::{limits::Limits, memory, pools};

/// More would only cost memory.
const MOST_THREADS: usize = 1024;

/// How many threads work, and whose they are. Clones share the same threads.
///
/// Every count is a most: fewer work if threads cannot be started, or if the process's memory limits
/// (`ulimit`, and a control group's on Linux) have no room for them.
///
/// ```
/// use alfalfa_pipeline::Threads;
///
/// assert_eq!(Threads::count(1).get(), 1);
/// assert!(Threads::all().get() >= 1);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Threads(Source);

#[derive(Clone, Debug, Default)]
enum Source {
    #[cfg_attr(not(feature = "threads"), default)]
    Caller,
    #[cfg(feature = "threads")]
    #[default]
    Ambient,
    /// Started on first use. If that fails, the caller does all the work.
    #[cfg(feature = "threads")]
    Own(usize, Arc<OnceLock<Option<rayon::ThreadPool>>>),
    #[cfg(feature = "threads")]
    Given(Arc<rayon::ThreadPool>),
}

impl Threads {
    /// The default: as many as the rayon pool that the caller is in, or else as the global one. That has
    /// a thread a core, unless the application or `RAYON_NUM_THREADS` has set its size.
    pub fn all() -> Self {
        Self::default()
    }

    /// This many, the caller included, up to 1024. With one, no thread is started. Zero means all.
    pub fn count(count: usize) -> Self {
        match count.min(MOST_THREADS) {
            0 => Self::all(),
            #[cfg(feature = "threads")]
            count @ 2.. => Self(Source::Own(count, Arc::default())),
            _ => Self(Source::Caller),
        }
    }

    /// As many as `pool` has, the caller being one and `pool` lending the others.
    #[cfg(feature = "threads")]
    pub fn pool(pool: Arc<rayon::ThreadPool>) -> Self {
        Self(Source::Given(pool))
    }

    /// How many threads work at most, the caller included.
    ///
    /// For [`all`](Self::all) this starts rayon's global pool, as any question to rayon does. So an
    /// application that sets that pool up must do so first.
    pub fn get(&self) -> usize {
        match &self.0 {
            #[cfg(feature = "threads")]
            Source::Ambient => self.start(0),
            _ => self.guess(),
        }
    }

    /// The count, as far as it can be told without starting a thread.
    pub(crate) fn guess(&self) -> usize {
        match &self.0 {
            Source::Caller => 1,
            #[cfg(feature = "threads")]
            // Two leaves room for a second job, whose coming settles the real count.
            Source::Ambient => pools::known_ambient_size().unwrap_or(2),
            #[cfg(feature = "threads")]
            Source::Own(count, _) => *count,
            #[cfg(feature = "threads")]
            Source::Given(pool) => pool.current_num_threads(),
        }
    }

    /// Starts the pool if need be, and gives how many threads may work if each takes `thread_memory` bytes.
    #[cfg(feature = "threads")]
    pub(crate) fn start(&self, thread_memory: usize) -> usize {
        let limits = Limits::now();
        let addressable = limits.addressable_threads(thread_memory);
        let affordable = |count: usize| {
            let count = count.min(addressable).min(limits.resident_threads(thread_memory));
            memory::most_shares(count, thread_memory)
        };
        match &self.0 {
            Source::Caller => 1,
            Source::Ambient => affordable(pools::ambient_size(addressable)),
            Source::Own(count, pool) => {
                let count = affordable(*count);
                let pool = pool.get_or_init(|| pools::private(count - 1));
                count.min(1 + pool.as_ref().map_or(0, rayon::ThreadPool::current_num_threads))
            }
            Source::Given(pool) => affordable(pool.current_num_threads()),
        }
    }

    #[cfg(not(feature = "threads"))]
    pub(crate) fn start(&self, _thread_memory: usize) -> usize {
        1
    }

    /// Offers `task` to another thread, which may never come.
    pub(crate) fn spawn(&self, task: impl FnOnce() + Send + 'static) {
        match &self.0 {
            Source::Caller => drop(task),
            // The pipeline may have moved out of the pool that it counted.
            #[cfg(feature = "threads")]
            Source::Ambient if pools::ambient_size(MOST_THREADS) == 1 => drop(task),
            #[cfg(feature = "threads")]
            Source::Ambient => rayon::spawn(task),
            #[cfg(feature = "threads")]
            Source::Own(_, pool) => {
                if let Some(Some(pool)) = pool.get() {
                    pool.spawn(task);
                }
            }
            #[cfg(feature = "threads")]
            Source::Given(pool) => pool.spawn(task),
        }
    }
}
