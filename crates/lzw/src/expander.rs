//! The decoder's dictionary: turns codes back into phrases.
//!
//! An entry is the previous phrase and the first byte of the next, and the output already has those
//! side by side. So an entry is only a place in the output, and a code costs one fixed-size copy
//! rather than a walk along its prefixes. What the copy writes past the phrase is soon overwritten.
//!
//! ```text
//! window:  | alphabet | text that entries point into | output of a frozen table | room |
//!          0          TEXT .. base                   pinned                     end
//! ```
//!
//! Memory is bounded in three ways. A CLEAR frees all the text before it. A frozen table's output
//! reuses one small area. And if the text passes [`MOST_TEXT`], as very long phrases can make it, it is
//! all dropped: an entry is then spelt from its prefixes when next used, and points at that copy.

use alloc::vec::Vec;

use crate::Dialect;

/// Where the output starts, after the alphabet.
const TEXT: usize = 256;
const MOST_TEXT: usize = 3 << 20;
/// The sizes of the fixed copies. The window has room for the longer one after any phrase.
const SHORT_COPY: usize = 16;
const LONG_COPY: usize = 64;
/// The start of an entry whose text is not in the window.
const ABSENT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Entry {
    start: u32,
    /// One less than the length, which can be 65,536.
    last: u16,
    prefix: u16,
}

impl Entry {
    const UNUSED: Self = Self { start: ABSENT, last: 0, prefix: 0 };

    /// The entry that is to follow from writing this one, as `code`, at `start`.
    #[inline(always)]
    fn extended(self, code: u16, start: usize) -> Self {
        Self { start: start as u32, last: self.last.wrapping_add(1), prefix: code }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Expander {
    window: Vec<u8>,
    entries: Vec<Entry>,
    /// The last byte of each entry whose text has been dropped.
    last_bytes: Vec<u8>,
    first_entry: usize,
    capacity: usize,
    next_entry: usize,
    /// The entry that the next code completes. There is none just after a CLEAR.
    pending: Option<Entry>,
    /// No learnt entry points outside `base..pinned`.
    base: usize,
    pinned: usize,
    /// The output that has not been discarded is `fresh..end`.
    fresh: usize,
    end: usize,
}

impl Expander {
    /// Starts afresh, keeping the memory.
    pub(crate) fn start(&mut self, dialect: &Dialect) {
        let literals = dialect.alphabet.len();
        self.make_room(TEXT);
        self.window[..literals].copy_from_slice(&dialect.alphabet);
        self.entries.resize(self.entries.len().max(dialect.first_entry), Entry::UNUSED);
        for (code, entry) in self.entries[..dialect.first_entry].iter_mut().enumerate() {
            let start = if code < literals { code as u32 } else { ABSENT };
            *entry = Entry { start, ..Entry::UNUSED };
        }
        (self.first_entry, self.capacity) = (dialect.first_entry, dialect.capacity);
        (self.fresh, self.end) = (TEXT, TEXT);
        self.clear();
    }

    /// Forgets what was learnt.
    pub(crate) fn clear(&mut self) {
        (self.next_entry, self.pending) = (self.first_entry, None);
        (self.base, self.pinned) = (self.end, self.end);
    }

    pub(crate) fn output(&self) -> &[u8] {
        &self.window[self.fresh..self.end]
    }

    /// Cuts the output short. Nothing can be expanded afterwards.
    pub(crate) fn truncate_output(&mut self, len: usize) {
        self.end = self.fresh + len;
    }

    /// Forgets the output, and frees the part of the window that no entry needs.
    pub(crate) fn discard_output(&mut self) {
        if self.pinned - self.base > MOST_TEXT {
            self.drop_text();
        }
        let shift = self.base - TEXT;
        if shift > 0 {
            self.window.copy_within(self.base..self.pinned, TEXT);
            let learnt = &mut self.entries[self.first_entry..self.next_entry];
            for entry in learnt.iter_mut().chain(&mut self.pending) {
                entry.start -= if entry.start == ABSENT { 0 } else { shift as u32 };
            }
        }
        (self.base, self.pinned) = (TEXT, self.pinned - shift);
        (self.fresh, self.end) = (self.pinned, self.pinned);
    }

    /// Expands codes, and counts them. It stops before a code that is not a phrase, and as soon as the
    /// output is longer than `enough`.
    pub(crate) fn expand(&mut self, codes: &[u16], enough: usize) -> usize {
        let most_entries = (self.next_entry + codes.len()).min(self.capacity);
        self.entries.resize(self.entries.len().max(most_entries), Entry::UNUSED);
        let stop = self.fresh.saturating_add(enough);
        let mut rest = codes;
        loop {
            let copied = match self.capacity - self.next_entry {
                0 => self.copy_phrases::<false>(rest, stop),
                free => self.copy_phrases::<true>(&rest[..rest.len().min(free)], stop),
            };
            match &rest[copied..] {
                [code, after @ ..] if self.end <= stop && self.expand_one(*code) => rest = after,
                left => return codes.len() - left.len(),
            }
        }
    }

    /// The fast loop. It leaves to [`expand_one`](Self::expand_one) any code that is out of the ordinary,
    /// and any long phrase: a call to `memmove` here would cost the loop its registers.
    #[inline(never)]
    fn copy_phrases<const LEARNS: bool>(&mut self, codes: &[u16], stop: usize) -> usize {
        let Some(mut pending) = self.pending else { return 0 };
        let window = &mut self.window[..];
        let Some(last_start) = window.len().checked_sub(LONG_COPY) else { return 0 };
        let stop = stop.min(last_start);
        let (first_new, mut end) = (self.next_entry, self.end);
        let entries = &mut self.entries[..first_new + if LEARNS { codes.len() } else { 0 }];

        let mut count = 0;
        while count < codes.len() && end <= stop {
            let code = codes[count];
            if LEARNS {
                let next = first_new + count;
                entries[next] = pending;
                if usize::from(code) >= next {
                    if usize::from(code) > next {
                        break;
                    }
                    // The entry being defined ends with its own first byte.
                    window[end] = window[pending.start as usize];
                }
            }
            let Some(&entry) = entries.get(usize::from(code)) else { break };
            let (start, len) = (entry.start as usize, usize::from(entry.last) + 1);
            if start > stop {
                break;
            } else if len <= SHORT_COPY {
                copy_fixed::<SHORT_COPY>(window, start, end);
            } else if len <= LONG_COPY {
                copy_fixed::<LONG_COPY>(window, start, end);
            } else {
                break;
            }
            pending = entry.extended(code, end);
            end += len;
            count += 1;
        }
        if LEARNS {
            (self.next_entry, self.pending, self.pinned) = (first_new + count, Some(pending), end);
        }
        self.end = end;
        count
    }

    /// Expands any code, or says that it is not a phrase.
    fn expand_one(&mut self, code: u16) -> bool {
        let (index, end) = (usize::from(code), self.end);
        let learns = self.next_entry < self.capacity;
        let pending = self.pending.filter(|_| learns);
        let entry = match pending {
            _ if index < self.next_entry => self.entries[index],
            Some(pending) if index == self.next_entry => pending,
            _ => return false,
        };
        if index < self.first_entry && entry.start == ABSENT {
            return false;
        }
        let (start, len) = (entry.start as usize, usize::from(entry.last) + 1);
        self.make_room(end + len);
        self.end += len;
        if entry.start == ABSENT {
            self.spell(index, end);
        } else {
            self.window[end] = self.window[start];
            self.window.copy_within(start..start + len, end);
        }
        if let Some(pending) = pending {
            self.entries[self.next_entry] = pending;
            self.next_entry += 1;
        }
        if learns || entry.start == ABSENT {
            self.pinned = self.end;
        }
        self.pending = Some(entry.extended(code, end));
        true
    }

    /// Writes an absent entry at `at`, from its last byte back to a prefix that is present.
    fn spell(&mut self, mut code: usize, at: usize) {
        while self.entries[code].start == ABSENT {
            let entry = &mut self.entries[code];
            self.window[at + usize::from(entry.last)] = self.last_bytes[code];
            entry.start = at as u32;
            code = entry.prefix.into();
        }
        let Entry { start, last, .. } = self.entries[code];
        self.window.copy_within(start as usize..=start as usize + usize::from(last), at);
    }

    /// Makes every learnt entry absent. Only the phrase that the pending entry extends is kept.
    fn drop_text(&mut self) {
        self.last_bytes.resize(self.capacity, 0);
        for code in self.first_entry..self.next_entry {
            let entry = &mut self.entries[code];
            if entry.start != ABSENT {
                self.last_bytes[code] = self.window[entry.start as usize + usize::from(entry.last)];
                entry.start = ABSENT;
            }
        }
        self.pending = self.pending.filter(|_| self.next_entry < self.capacity);
        self.base = self.pending.map_or(self.pinned, |pending| pending.start as usize);
    }

    fn make_room(&mut self, end: usize) {
        if self.window.len() < end + LONG_COPY {
            // Capacity doubles, up to 4 MiB, but only a little is zeroed ahead of need.
            let len = (end + end.min(64 << 10) + LONG_COPY).next_multiple_of(4096);
            self.window.reserve_exact(len.next_power_of_two() - self.window.len());
            self.window.resize(len, 0);
        }
    }
}

/// Not `copy_within`, which without LTO stays a call to `memmove`.
#[inline(always)]
fn copy_fixed<const LEN: usize>(window: &mut [u8], from: usize, to: usize) {
    let bytes: [u8; LEN] = window[from..from + LEN].try_into().expect("it has that length");
    window[to..to + LEN].copy_from_slice(&bytes);
}
