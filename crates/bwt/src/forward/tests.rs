//! Each route through the transform, forced, against the suffix-array crates.

use super::*;
use alfalfa_cpu::for_each_level;
use alfalfa_testkit::inputs;

fn roots(len: usize) -> impl Iterator<Item = (&'static str, Vec<u8>)> {
    inputs::every_kind(len).into_iter().filter(move |(_, block)| rotation::root_len(block) == len)
}

fn by_suffix_array(root: &[u8]) -> (Vec<u8>, usize) {
    let (mut encoder, mut column) = (Encoder::default(), Vec::new());
    encoder.grow_arena(root.len());
    let origin = encoder.by_suffix_array(root, &mut column);
    (column, origin)
}

#[test]
fn every_level_agrees_with_the_suffix_array() {
    for (kind, root) in roots(3001).chain(roots(70_001)) {
        let expected = by_suffix_array(&root);
        for_each_level(|| assert!(crate::encode(&root).unwrap() == expected, "{kind}"));
    }
}

#[test]
fn a_few_dozen_copies_of_a_text_are_settled_within_the_budget() {
    let root = inputs::periodic(&inputs::text(2003), 60_000);
    ranks(&root, 0, |groups| assert!(ties::settle_by_sweep(groups)));
    let expected = by_suffix_array(&root);
    for_each_level(|| assert!(crate::encode(&root).unwrap() == expected));
}

#[test]
fn a_sweep_that_runs_out_of_budget_leaves_groups_that_the_crate_can_finish() {
    let root = [inputs::text(2000), inputs::fibonacci(50_000)].concat();
    ranks(&root, 0, |groups| assert!(!ties::settle_by_sweep(groups)));
    let expected = by_suffix_array(&root);
    for_each_level(|| assert!(crate::encode(&root).unwrap() == expected));
}

#[test]
fn a_long_block_with_few_valleys_is_sorted_on_every_byte() {
    for shared in 1..20 {
        let stretch = |mark, end: [u8; 2]| [&[mark, 100, 0][..], &vec![9; shared], &end].concat();
        let root = [stretch(101, [10, 21]), stretch(102, [11, 20]), vec![200; 70_000]].concat();
        assert!(crate::encode(&root).unwrap() == by_suffix_array(&root), "{shared}");
    }
}

#[test]
fn a_sample_too_large_for_the_arena_is_given_up() {
    let root = inputs::periodic(b"ab", 1001);
    let mut encoder = Encoder { arena: vec![0; root.len() * 5 / 8], ..Encoder::default() };
    assert_eq!(encoder.by_sample(&root, &mut Vec::new()), None);
}

/// The valleys' ranks once `settle` has run. Indices are at least `index_bits` wide.
fn ranks(root: &[u8], index_bits: u32, settle: impl Fn(&mut Groups)) -> Vec<u32> {
    let mut encoder = Encoder::default();
    encoder.grow_arena(root.len());
    let Encoder { valleys, buckets, arena } = &mut encoder;
    let (level, text) = (alfalfa_cpu::level(), inputs::periodic(root, root.len() + OVERHANG));
    valleys.find(level, &text);
    let mut groups = Groups::new(level, arena, valleys.count()).unwrap();
    groups.index_bits = groups.index_bits.max(index_bits);
    prefixes::sort(&text, valleys, buckets, &mut groups);
    settle(&mut groups);
    groups.ranks[..valleys.count()].to_vec()
}

fn sweep_to_the_end(groups: &mut Groups) {
    while !ties::settle_by_sweep(groups) {}
}

#[test]
fn the_narrow_keys_of_the_largest_blocks_give_the_same_ranks() {
    for (kind, root) in roots(5003) {
        let expected = ranks(&root, 0, sweep_to_the_end);
        for_each_level(|| assert!(ranks(&root, 24, sweep_to_the_end) == expected, "{kind}"));
    }
}

#[cfg(feature = "fast-sort")]
#[test]
fn the_crate_settles_ties_as_the_sweep_does() {
    for (kind, root) in roots(5003) {
        let by_crate = ranks(&root, 0, |groups| ties::settle_by_suffix_array(groups).unwrap());
        assert!(by_crate == ranks(&root, 0, sweep_to_the_end), "{kind}");
    }
}

#[test]
fn both_crates_give_the_same_suffix_array() {
    for (kind, text) in [0, 1, 5003].into_iter().flat_map(inputs::every_kind) {
        let (mut suffixes, mut expected) = (Vec::new(), vec![0; text.len()]);
        suffix_array::sort(&text, &mut suffixes);
        suffix_array::sort_as_chars(&text, &mut expected);
        assert!(suffixes == expected, "{kind}");
    }
}

#[test]
fn the_vector_sort_orders_every_length() {
    let mut rng = inputs::Rng(7);
    for len in (0..200).chain([1000, 5000]) {
        let keys = [2, 50, 1 << 49][len % 3];
        let items: Vec<u64> =
            (0..len).map(|index| (rng.below(keys) << 13 | index) as u64).collect();
        for_each_level(|| {
            let mut sorted = items.clone();
            sort_kernel::sort(alfalfa_cpu::level(), &mut sorted, 13);
            assert!(sorted.is_sorted_by_key(|item| item >> 13));
            sorted.sort_by_key(|item| item % (1 << 13));
            assert_eq!(sorted, items);
        });
    }
}

#[test]
fn a_second_block_grows_no_buffer() {
    let (mut encoder, mut column) = (Encoder::default(), Vec::new());
    let mut capacities = roots(70_001).map(|(_, root)| {
        encoder.encode(&root, &mut column).unwrap();
        (encoder.arena.capacity(), encoder.buckets.capacity(), column.capacity())
    });
    let first = capacities.next().unwrap();
    assert!(capacities.all(|later| later == first));
}
