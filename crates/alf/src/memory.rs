//! Keeping to the memory bound: eight times the block size for each thread, plus 16 MiB.

const MIB: u64 = 1 << 20;
/// What the program itself leaves of the 16 MiB.
const SHARED: u64 = 10 * MIB;

/// What one block takes while it is worked on: the transform and its two buffers, and then what does not
/// shrink with the block.
fn working(block_len: usize) -> usize {
    block_len * 29 / 4 + (4 << 20)
}

/// What a thread needs for blocks of this length, with its share of those that wait. The length is
/// rounded up, so that the figure seldom changes as a block fills.
pub(crate) fn for_each_thread(block_len: usize) -> usize {
    let block_len = block_len.next_power_of_two().min(block_len.next_multiple_of(1 << 20));
    working(block_len) + block_len / 2
}

/// How many blocks may be in the pipeline at once. It never exceeds the pipeline's own capacity.
pub(crate) fn most_blocks(threads: usize, block_size: usize) -> usize {
    let threads = threads as u64;
    let block = block_size as u64;
    let budget = 8 * block * threads + SHARED;
    let working = working(block_size) as u64;
    let blocks = match budget.checked_sub(threads * working) {
        // A block that waits its turn keeps a thread from waiting for an older one.
        Some(spare) => threads + (spare / block).min(threads / 2),
        None => budget / working,
    };
    blocks.max(1) as usize
}

#[test]
fn default_blocks_keep_every_thread_busy_and_small_ones_most() {
    let at = |threads, mebibytes: usize| most_blocks(threads, mebibytes << 20);
    assert_eq!([at(1, 16), at(2, 16), at(64, 16)], [1, 3, 96]);
    assert_eq!([at(1, 1), at(2, 1), at(64, 1)], [1, 3, 46]);
}
