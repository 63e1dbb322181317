//! LZW as the textbook has it, and codes packed one bit at a time.
#![allow(dead_code, reason = "each test file uses a part")]

use std::collections::HashMap;

use alfalfa_lzw::{BitOrder, Dialect};

/// A dialect, described again without the crate's help.
#[derive(Clone, Debug)]
pub(crate) struct Rules {
    pub(crate) dialect: Dialect,
    pub(crate) literals: u16,
    /// The next free code at which the encoder clears. `None` is the textbook form, which freezes.
    pub(crate) clears_at: Option<usize>,
    pub(crate) widths: (u32, u32),
    pub(crate) early_change: bool,
    pub(crate) msb_first: bool,
}

pub(crate) fn gif(size: u8) -> Rules {
    Rules {
        dialect: Dialect::gif(size).unwrap(),
        literals: 1 << size,
        clears_at: Some(4096),
        widths: (u32::from(size) + 1, 12),
        early_change: false,
        msb_first: false,
    }
}

pub(crate) fn textbook(literals: u16, width: u8) -> Rules {
    let alphabet: Vec<u8> = (0..literals).map(|symbol| symbol as u8).collect();
    let dialect = Dialect::textbook(&alphabet, width).unwrap();
    let widths = (width.into(), width.into());
    Rules { dialect, literals, clears_at: None, widths, early_change: false, msb_first: true }
}

pub(crate) fn every_dialect() -> Vec<Rules> {
    let tiff = |dialect, early_change, msb_first| Rules {
        dialect,
        early_change,
        msb_first,
        clears_at: Some(4094),
        ..gif(8)
    };
    let mut all = vec![
        tiff(Dialect::TIFF, true, true),
        tiff(Dialect::OLD_TIFF, false, false),
        tiff(Dialect::pdf(false), false, true),
    ];
    all.extend([2, 5, 8, 11].map(gif));
    all.extend([(1, 3), (3, 4), (256, 8), (128, 12), (256, 16)].map(|(n, w)| textbook(n, w)));
    all.push(gif(1));
    let early = Dialect::new(BitOrder::Lsb, 2, true).unwrap();
    all.push(Rules { literals: 4, widths: (3, 12), ..tiff(early, true, false) });
    all
}

impl Rules {
    /// `data`, folded into the alphabet.
    pub(crate) fn fit(&self, data: &[u8]) -> Vec<u8> {
        data.iter().map(|&byte| (u16::from(byte) % self.literals) as u8).collect()
    }

    pub(crate) fn codes(&self, data: &[u8]) -> Vec<u16> {
        let clear = self.clears_at.map(|_| self.literals);
        let first_entry = usize::from(self.literals) + if clear.is_some() { 2 } else { 0 };
        let (mut table, mut codes) = (HashMap::new(), Vec::from_iter(clear));
        let mut open = data.first().map(|&byte| u16::from(byte));
        for &byte in data.iter().skip(1) {
            let prefix = open.unwrap();
            open = table.get(&(prefix, byte)).copied().or_else(|| {
                codes.push(prefix);
                let next = first_entry + table.len();
                if next < 1 << self.widths.1 {
                    table.insert((prefix, byte), next as u16);
                }
                if Some(next + 1) == self.clears_at {
                    codes.extend(clear);
                    table.clear();
                }
                Some(byte.into())
            });
        }
        codes.into_iter().chain(open).chain(clear.map(|clear| clear + 1)).collect()
    }

    /// Packs codes at the widths that a reader expects.
    pub(crate) fn pack(&self, codes: &[u16]) -> Vec<u8> {
        let fresh = (self.widths.0, u32::from(self.literals) + 1);
        let (mut width, mut next) = fresh;
        let fields = codes.iter().map(|&code| {
            let field = (code, if self.clears_at.is_some() { width } else { width.max(8) });
            next += 1;
            if code == self.literals {
                (width, next) = fresh;
            } else if next + u32::from(self.early_change) == 1 << width && width < self.widths.1 {
                width += 1;
            }
            field
        });
        pack(fields, self.msb_first)
    }
}

/// Packs `(code, width)` fields.
pub(crate) fn pack(fields: impl IntoIterator<Item = (u16, u32)>, msb_first: bool) -> Vec<u8> {
    let place = |nth: u32, width: u32| if msb_first { width - 1 - nth } else { nth };
    let bits = |(code, width)| (0..width).map(move |nth| (code >> place(nth, width)) as u8 & 1);
    let bits: Vec<u8> = fields.into_iter().flat_map(bits).collect();
    let byte = |bits: &[u8]| (0..).zip(bits).map(|(nth, bit)| bit << place(nth, 8)).sum();
    bits.chunks(8).map(byte).collect()
}
