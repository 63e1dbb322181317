//! A process has one global pool, so this file has one test.
#![cfg(feature = "threads")]

use std::sync::{Arc, Barrier};

use alfalfa_pipeline::{Pipeline, Threads, Worker};

#[derive(Default)]
struct Meet;

impl Worker for Meet {
    type Job = Arc<Barrier>;
    type Output = bool;

    fn run(&mut self, barrier: Arc<Barrier>) -> bool {
        barrier.wait().is_leader()
    }
}

fn meetings(of: usize) -> usize {
    let jobs = std::iter::repeat_n(Arc::new(Barrier::new(of)), of);
    Pipeline::<Meet>::new(Threads::all()).map(jobs).filter(|&is_leader| is_leader).count()
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "there are no threads")]
fn one_job_leaves_the_global_pool_to_the_application_and_later_ones_follow_its_size() {
    assert_eq!(meetings(1), 1);
    rayon::ThreadPoolBuilder::new().num_threads(5).build_global().unwrap();
    assert_eq!(meetings(5), 1);
    assert_eq!(Threads::all().get(), 5);
}
