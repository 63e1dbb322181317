//! The state that the caller shares with its helpers.
//!
//! Jobs are begun in order, and the caller sleeps only when the oldest job is running on another
//! thread and none is waiting. Helpers never sleep: they leave when nothing waits. So progress never
//! depends on the pool finding a free thread.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::worker::Worker;

type Outcome<W> = std::thread::Result<<W as Worker>::Output>;

pub(crate) struct Queue<W: Worker> {
    state: Mutex<State<W>>,
    oldest_finished: Condvar,
}

struct State<W: Worker> {
    waiting: VecDeque<W::Job>,
    /// One slot for each job that has begun, oldest first.
    begun: VecDeque<Option<Outcome<W>>>,
    /// The serial number of the first slot. An abandoned job has a lower one.
    oldest: u64,
    idle_workers: Vec<W>,
    helpers: usize,
}

impl<W: Worker> Default for Queue<W> {
    fn default() -> Self {
        let state = State {
            waiting: VecDeque::new(),
            begun: VecDeque::new(),
            oldest: 0,
            idle_workers: Vec::new(),
            helpers: 0,
        };
        Self { state: Mutex::new(state), oldest_finished: Condvar::new() }
    }
}

impl<W: Worker> Queue<W> {
    fn lock(&self) -> MutexGuard<'_, State<W>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn push(&self, job: W::Job) {
        self.lock().waiting.push_back(job);
    }

    /// Counts one more helper, unless there are `most` already.
    pub(crate) fn enlist_helper(&self, most: usize) -> bool {
        let mut state = self.lock();
        let is_wanted = state.helpers < most;
        state.helpers += usize::from(is_wanted);
        is_wanted
    }

    pub(crate) fn help(&self) {
        let mut state = self.lock();
        while let Some(job) = state.waiting.pop_front() {
            state = self.run(state, job);
        }
        state.helpers -= 1;
    }

    pub(crate) fn is_ready(&self) -> bool {
        matches!(self.lock().begun.front(), Some(Some(_)))
    }

    /// There must be a job.
    pub(crate) fn pop(&self) -> Outcome<W> {
        let mut state = self.lock();
        loop {
            if let Some(outcome) = state.begun.front_mut().and_then(Option::take) {
                state.begun.pop_front();
                state.oldest += 1;
                return outcome;
            }
            state = match state.waiting.pop_front() {
                Some(job) => self.run(state, job),
                None => self.oldest_finished.wait(state).unwrap_or_else(PoisonError::into_inner),
            };
        }
    }

    pub(crate) fn clear(&self) {
        let mut state = self.lock();
        state.oldest += state.begun.len() as u64;
        state.begun.clear();
        state.waiting.clear();
    }

    /// Runs the job that was just taken from `waiting`, with the lock released meanwhile.
    fn run<'a>(
        &'a self,
        mut state: MutexGuard<'a, State<W>>,
        job: W::Job,
    ) -> MutexGuard<'a, State<W>> {
        let serial = state.oldest + state.begun.len() as u64;
        state.begun.push_back(None);
        let mut worker = state.idle_workers.pop();
        drop(state);

        let outcome = catch_unwind(AssertUnwindSafe(|| worker.get_or_insert_default().run(job)));

        let mut state = self.lock();
        state.idle_workers.extend(worker.filter(|_| outcome.is_ok()));
        if let Some(slot) = serial.checked_sub(state.oldest) {
            state.begun[slot as usize] = Some(outcome);
            if slot == 0 {
                self.oldest_finished.notify_one();
            }
        }
        state
    }
}
