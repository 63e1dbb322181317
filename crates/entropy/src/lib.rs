#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]

extern crate alloc;

use alloc::vec;
use alloc::vec::Vec;

use libm::log2;

/// How often each byte occurs.
pub fn frequencies(bytes: &[u8]) -> [u64; 256] {
    let mut totals = [0; 256];
    for part in bytes.chunks(u32::MAX as usize) {
        for table in &count_in_turns(part) {
            totals.iter_mut().zip(table).for_each(|(total, &count)| *total += u64::from(count));
        }
    }
    totals
}

/// Several tables take turns, so that a run does not wait on one counter. Each group of bytes is loaded a
/// turn before it is counted, so that its loads do not queue behind the stores to the counters.
#[inline(always)]
fn count_in_turns(bytes: &[u8]) -> [[u32; 256]; 4] {
    let mut tables = [[0; 256]; 4];
    let mut count = |words: [u32; 2]| {
        for word in words {
            for (at, table) in tables.iter_mut().enumerate() {
                table[usize::from((word >> (8 * at)) as u8)] += 1;
            }
        }
    };
    let (groups, _) = bytes.as_chunks::<4>().0.as_chunks::<2>();
    if let Some((first, others)) = groups.split_first() {
        let mut loaded = first.map(u32::from_le_bytes);
        for group in others {
            count(core::mem::replace(&mut loaded, group.map(u32::from_le_bytes)));
        }
        count(loaded);
    }
    bytes[size_of_val(groups)..].iter().for_each(|&byte| tables[0][usize::from(byte)] += 1);
    tables
}

/// The entropy of a source whose symbols have these frequencies. It is zero if they are all zero.
pub fn of_frequencies(frequencies: &[u64]) -> f64 {
    let total: f64 = frequencies.iter().map(|&count| count as f64).sum();
    information(frequencies.iter().copied()) / total.max(1.0)
}

/// The entropy of a byte given the `order` bytes before it, measured on `bytes` themselves. The first
/// `order` bytes have no such context and are left out.
///
/// Orders up to 2 take linear time, and a byte of memory a byte plus at most 1 MiB. Higher ones sort:
/// they take eight bytes a byte, and on repetitive input their time also grows with `order`.
pub fn conditional(bytes: &[u8], order: usize) -> f64 {
    let Some(samples) = bytes.len().checked_sub(order).filter(|&samples| samples > 0) else {
        return 0.0;
    };
    // The table has a place for every context: 2^24 at order 3, and a waste if most stay empty.
    let is_table_worthwhile = order <= 2 && samples >= 1 << (8 * order);
    let bits = if is_table_worthwhile { by_table(bytes, order) } else { by_sorting(bytes, order) };
    bits / samples as f64
}

/// A counting sort groups the bytes by their contexts. A table of counts for each context would take
/// 128 MiB at order 2, even for a little noise.
fn by_table(bytes: &[u8], order: usize) -> f64 {
    let context = |window: &[u8]| {
        window[..order].iter().fold(0, |context, &byte| context << 8 | usize::from(byte))
    };
    let mut places = vec![0; 1 << (8 * order)];
    bytes.windows(order + 1).for_each(|window| places[context(window)] += 1);
    let mut total = 0;
    for place in &mut places {
        let count = *place;
        *place = total;
        total += count;
    }
    let mut followers = vec![0; total];
    for window in bytes.windows(order + 1) {
        let place = &mut places[context(window)];
        followers[*place] = window[order];
        *place += 1;
    }
    // Each place has moved on to the end of its group.
    let starts = [0].into_iter().chain(places.iter().copied());
    let groups = starts.zip(&places).map(|(start, &end)| &followers[start..end]);
    let groups = groups.filter(|group| group.len() > 1);
    groups.fold(0.0, |bits, group| bits + information(frequencies(group).into_iter()))
}

fn by_sorting(bytes: &[u8], order: usize) -> f64 {
    let mut starts: Vec<usize> = (0..bytes.len() - order).collect();
    starts.sort_unstable_by_key(|&start| &bytes[start..=start + order]);
    let contexts = starts.chunk_by(|&a, &b| bytes[a..a + order] == bytes[b..b + order]);
    let in_context = |starts: &[usize]| {
        information(
            starts
                .chunk_by(|&a, &b| bytes[a + order] == bytes[b + order])
                .map(|same| same.len() as u64),
        )
    };
    contexts.map(in_context).sum()
}

/// The bits that all the symbols take together.
fn information(counts: impl Iterator<Item = u64> + Clone) -> f64 {
    let counts = counts.filter(|&count| count > 0).map(|count| count as f64);
    let total: f64 = counts.clone().sum();
    counts.fold(0.0, |bits, count| bits + count * log2(total / count))
}

/// The size of the coded text over that of the source, each given as `(length, alphabet size)` and
/// measured as length × log₂ alphabet size. It is not finite if the source measures zero.
pub fn ratio(coded: (u64, u64), source: (u64, u64)) -> f64 {
    let bits = |(len, alphabet): (u64, u64)| len as f64 * log2(alphabet as f64);
    bits(coded) / bits(source)
}

/// Like [`ratio`], with each logarithm rounded up to whole bits, as some authors have it.
pub fn ratio_in_whole_bits(coded: (u64, u64), source: (u64, u64)) -> f64 {
    let bits = |(len, alphabet): (u64, u64)| {
        let largest_symbol = alphabet.saturating_sub(1);
        len as f64 * f64::from(u64::BITS - largest_symbol.leading_zeros())
    };
    bits(coded) / bits(source)
}
