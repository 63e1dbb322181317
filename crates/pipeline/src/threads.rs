#[cfg(feature = "threads")]
use std::sync::{Arc, OnceLock};

/// More would only cost memory.
const MOST_THREADS: usize = 1024;

/// How many threads work, and whose they are. Clones share the same threads.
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
    /// The default: the rayon pool that the caller is in, or else the global one, with a thread a core.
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
    pub fn get(&self) -> usize {
        match &self.0 {
            Source::Caller => 1,
            #[cfg(feature = "threads")]
            Source::Ambient if rayon::current_thread_index().is_some() => {
                rayon::current_num_threads()
            }
            // Asking rayon would start the global pool, which a small input never needs.
            #[cfg(feature = "threads")]
            Source::Ambient => {
                static CORES: OnceLock<usize> = OnceLock::new();
                *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
            }
            #[cfg(feature = "threads")]
            Source::Own(count, _) => *count,
            #[cfg(feature = "threads")]
            Source::Given(pool) => pool.current_num_threads(),
        }
    }

    /// Offers `task` to another thread, which may never come.
    pub(crate) fn spawn(&self, task: impl FnOnce() + Send + 'static) {
        match &self.0 {
            Source::Caller => drop(task),
            #[cfg(feature = "threads")]
            Source::Ambient => rayon::spawn(task),
            #[cfg(feature = "threads")]
            Source::Own(count, pool) => {
                let start = || rayon::ThreadPoolBuilder::new().num_threads(count - 1).build().ok();
                if let Some(pool) = pool.get_or_init(start) {
                    pool.spawn(task);
                }
            }
            #[cfg(feature = "threads")]
            Source::Given(pool) => pool.spawn(task),
        }
    }
}
