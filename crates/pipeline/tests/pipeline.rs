//! Order, bounds, and the ways a pipeline might hang.
#![cfg(feature = "threads")]

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Barrier, mpsc};

use alfalfa_pipeline::{Pipeline, Threads, Worker};

type Task = Box<dyn FnOnce() -> usize + Send>;

#[derive(Default)]
struct Call;

impl Worker for Call {
    type Job = Task;
    type Output = usize;

    fn run(&mut self, task: Task) -> usize {
        task()
    }
}

fn uneven(number: usize) -> Task {
    Box::new(move || {
        (0..number * 7 % 5).for_each(|_| std::thread::yield_now());
        number
    })
}

fn is_in_order(threads: Threads) -> bool {
    Pipeline::<Call>::new(threads).map((0..300).map(uneven)).eq(0..300)
}

fn pool(threads: usize) -> Arc<rayon::ThreadPool> {
    Arc::new(rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap())
}

#[test]
fn results_keep_their_order_and_few_jobs_are_held() {
    for count in [1, 2, 8] {
        let drawn = Cell::new(0);
        let jobs = (0..500).inspect(|_| drawn.set(drawn.get() + 1)).map(uneven);
        for (index, result) in Pipeline::<Call>::new(Threads::count(count)).map(jobs).enumerate() {
            assert_eq!(result, index);
            assert!(drawn.get() <= index + 2 * count);
        }
        assert_eq!(drawn.get(), 500);
    }
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "there are no threads")]
fn every_thread_asked_for_works_at_once() {
    let barrier = Arc::new(Barrier::new(4));
    let meet = |_| {
        let barrier = Arc::clone(&barrier);
        Box::new(move || usize::from(barrier.wait().is_leader())) as Task
    };
    assert_eq!(Pipeline::<Call>::new(Threads::count(4)).map((0..8).map(meet)).sum::<usize>(), 2);
}

#[test]
fn one_thread_means_the_caller() {
    let caller = std::thread::current().id();
    let is_elsewhere =
        |_| Box::new(move || usize::from(std::thread::current().id() != caller)) as Task;
    assert_eq!(
        Pipeline::<Call>::new(Threads::count(1)).map((0..50).map(is_elsewhere)).sum::<usize>(),
        0
    );
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "there are no threads")]
fn it_finishes_inside_a_pool_and_on_a_busy_one() {
    for size in [1, 2] {
        let pool = pool(size);
        assert!(is_in_order(Threads::pool(Arc::clone(&pool))));
        // Every thread of the pool is a caller, so none is free to help.
        let results = pool.broadcast(|_| {
            is_in_order(Threads::all()) && is_in_order(Threads::pool(Arc::clone(&pool)))
        });
        assert_eq!(results, vec![true; size]);
    }
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "there are no threads")]
fn dropping_neither_waits_nor_starts_more() {
    let pool = pool(2);
    let ran = Arc::new(AtomicUsize::new(0));
    let mut pipeline = Pipeline::<Call>::new(Threads::pool(Arc::clone(&pool)));
    let (begun, has_begun) = mpsc::channel();
    let (release, released) = mpsc::channel::<()>();
    pipeline.push(Box::new(move || usize::from(begun.send(()).is_ok() && released.recv().is_ok())));
    while !pipeline.is_full() {
        let ran = Arc::clone(&ran);
        pipeline.push(Box::new(move || ran.fetch_add(1, Ordering::SeqCst)));
    }
    has_begun.recv().unwrap();
    drop(pipeline);
    drop(release);
    pool.broadcast(|_| ());
    assert_eq!(ran.load(Ordering::SeqCst), 0);
}

#[test]
#[should_panic(expected = "job 5 failed")]
fn a_panic_reaches_the_caller() {
    let job = |number: usize| {
        Box::new(move || if number == 5 { panic!("job 5 failed") } else { number }) as Task
    };
    Pipeline::<Call>::new(Threads::count(3)).map((0..20).map(job)).for_each(drop);
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "there are no threads")]
fn room_that_was_promised_stays_when_the_pipeline_moves_to_a_smaller_pool() {
    let pool = |size| rayon::ThreadPoolBuilder::new().num_threads(size).build().unwrap();
    let mut pipeline = pool(2).install(|| {
        let mut pipeline = Pipeline::<Call>::new(Threads::all());
        pipeline.push(uneven(1));
        assert!(!pipeline.is_full());
        pipeline
    });
    pool(1).install(|| pipeline.push(uneven(2)));
    assert_eq!([pipeline.pop(), pipeline.pop()], [Some(1), Some(2)]);
}

#[test]
fn one_pop_makes_room_when_fewer_threads_can_work_than_were_asked_for() {
    let mut pipeline = Pipeline::<Call>::new(Threads::count(4));
    // That leaves the caller alone, which is found out only once two jobs are held.
    assert!(pipeline.expect_memory(usize::MAX).is_err());
    let mut results = Vec::new();
    for number in 0..10 {
        if pipeline.is_full() {
            results.extend(pipeline.pop());
        }
        pipeline.push(uneven(number));
        assert!(pipeline.len() <= 2);
    }
    assert_eq!(pipeline.thread_count(), 1);
    results.extend(std::iter::from_fn(|| pipeline.pop()));
    assert_eq!(results, Vec::from_iter(0..10));
}
