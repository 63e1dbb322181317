#![doc = include_str!("../README.md")]

mod queue;
mod threads;

use std::sync::Arc;

use queue::Queue;
pub use threads::Threads;

/// Scratch memory and the work that is done with it. The pipeline makes one for each busy thread.
pub trait Worker: Default + Send + 'static {
    /// What goes in.
    type Job: Send + 'static;
    /// What comes out.
    type Output: Send + 'static;

    /// Does one job. A panic is passed on to whoever takes that job's result.
    fn run(&mut self, job: Self::Job) -> Self::Output;
}

/// Runs jobs on several threads and gives their results in order.
///
/// Dropping it abandons the jobs that have not begun, and does not wait for those that have.
pub struct Pipeline<W: Worker> {
    queue: Arc<Queue<W>>,
    threads: Threads,
    thread_count: usize,

    len: usize,
    /// Whether a second job has come. Until then, help is not worth a thread.
    wants_help: bool,
}

impl<W: Worker> Default for Pipeline<W> {
    fn default() -> Self {
        Self::new(Threads::default())
    }
}

impl<W: Worker> Pipeline<W> {
    /// An empty pipeline. It starts no thread yet.
    pub fn new(threads: Threads) -> Self {
        let thread_count = threads.get();
        Self { queue: Arc::default(), threads, thread_count, len: 0, wants_help: false }
    }

    /// How many jobs have been pushed and not yet popped.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether every job's result has been popped.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether a result must be popped before another job is pushed.
    pub fn is_full(&self) -> bool {
        self.len >= if self.thread_count == 1 { 1 } else { 2 * self.thread_count }
    }

    /// Adds a job.
    ///
    /// # Panics
    /// If the pipeline [is full](Self::is_full).
    pub fn push(&mut self, job: W::Job) {
        assert!(!self.is_full(), "pop a result before pushing to a full pipeline");
        self.queue.push(job);
        self.len += 1;
        self.wants_help |= self.len > 1;
        if self.wants_help && self.queue.enlist_helper(self.thread_count - 1) {
            let queue = Arc::clone(&self.queue);
            self.threads.spawn(move || queue.help());
        }
    }

    /// The oldest job's result, or `None` if there is no job. Until it is ready, this thread works.
    pub fn pop(&mut self) -> Option<W::Output> {
        self.len = self.len.checked_sub(1)?;
        Some(self.queue.pop().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    }

    /// Whether [`pop`](Self::pop) would give a result at once.
    pub fn is_ready(&self) -> bool {
        self.queue.is_ready()
    }

    /// Abandons every job, and keeps the threads and the workers.
    pub fn clear(&mut self) {
        self.queue.clear();
        (self.len, self.wants_help) = (0, false);
    }

    /// The result of each job, in order. Jobs are drawn only as there is room for them.
    pub fn map(
        mut self,
        jobs: impl IntoIterator<Item = W::Job>,
    ) -> impl Iterator<Item = W::Output> {
        let mut jobs = jobs.into_iter().fuse();
        std::iter::from_fn(move || {
            while !self.is_full()
                && let Some(job) = jobs.next()
            {
                self.push(job);
            }
            self.pop()
        })
    }
}

impl<W: Worker> Drop for Pipeline<W> {
    fn drop(&mut self) {
        self.clear();
    }
}

impl<W: Worker> std::fmt::Debug for Pipeline<W> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Pipeline").field("threads", &self.threads).field("len", &self.len).finish()
    }
}
