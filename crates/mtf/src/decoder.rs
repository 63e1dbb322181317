use alloc::vec::Vec;

use fearless_simd::{Simd, dispatch, u8x16, u8x64};

use crate::dealt::Dealt;
use crate::headed::Headed;
use crate::{Alphabet, Cursor, Error, Job};

/// With more ranks than this beyond the head, mispredicted branches cost more than a branch-free list.
const MOST_BEYOND_HEAD: f32 = 0.04;

/// Turns ranks into bytes.
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    list: Alphabet,
}

impl Decoder {
    /// Starts with the list in this order.
    pub fn new(alphabet: Alphabet) -> Self {
        Self { list: alphabet }
    }

    /// The list as it stands now.
    pub fn list(&self) -> &Alphabet {
        &self.list
    }

    /// Appends the byte of each rank to `bytes`. On an error nothing changes.
    pub fn decode(&mut self, ranks: &[u8], bytes: &mut Vec<u8>) -> Result<(), Error> {
        let len = self.list.len;
        if len < 256
            && let Some(index) = ranks.iter().position(|&rank| usize::from(rank) >= len)
        {
            return Err(Error::RankOutOfRange { rank: ranks[index], index, len });
        }
        let start = bytes.len();
        bytes.extend_from_slice(ranks);
        self.drive(InPlace(&mut bytes[start..]));
        Ok(())
    }

    /// Runs `job` with the fastest cursor for this alphabet and this processor.
    pub fn drive<J: Job>(&mut self, job: J) -> J::Output {
        dispatch!(alfalfa_cpu::level(), simd => self.drive_with(simd, job))
    }

    #[inline(always)]
    fn drive_with<S: Simd, J: Job>(&mut self, simd: S, job: J) -> J::Output {
        let mut tail = Default::default();
        if !alfalfa_cpu::has_wide_permute(simd.level()) {
            self.run(Headed::<S, u8x16<S>>::new(simd, &self.list, &mut tail), job)
        } else if job.share_from(64) <= MOST_BEYOND_HEAD {
            self.run(Headed::<S, u8x64<S>>::new(simd, &self.list, &mut tail), job)
        } else {
            self.run(Dealt::new(simd, &self.list), job)
        }
    }

    #[inline(always)]
    fn run<J: Job>(&mut self, mut cursor: impl Cursor, job: J) -> J::Output {
        let output = job.run(&mut cursor);
        cursor.store(&mut self.list.order);
        output
    }
}

struct InPlace<'a>(&'a mut [u8]);

impl Job for InPlace<'_> {
    type Output = ();

    fn share_from(&self, rank: u8) -> f32 {
        let sample = self.0.iter().step_by(self.0.len() / 256 + 1);
        sample.clone().filter(|&&other| other >= rank).count() as f32 / sample.len().max(1) as f32
    }

    #[inline(always)]
    fn run(self, cursor: &mut impl Cursor) {
        for rank in self.0 {
            *rank = cursor.step(*rank)[0];
        }
    }
}

#[cfg(test)]
mod tests {
    use alfalfa_testkit::inputs;

    use super::*;

    /// Only AVX-512 chooses the wide lists, but they are portable, so every machine tests them.
    #[inline(always)]
    fn by_every_list<S: Simd>(simd: S, alphabet: &Alphabet, ranks: &[u8]) -> [Vec<u8>; 3] {
        let mut bytes = [ranks.to_vec(), ranks.to_vec(), ranks.to_vec()];
        let mut tail = Default::default();
        let narrow = Headed::<S, u8x16<S>>::new(simd, alphabet, &mut tail);
        Decoder::default().run(narrow, InPlace(&mut bytes[0]));
        let wide = Headed::<S, u8x64<S>>::new(simd, alphabet, &mut tail);
        Decoder::default().run(wide, InPlace(&mut bytes[1]));
        Decoder::default().run(Dealt::new(simd, alphabet), InPlace(&mut bytes[2]));
        bytes
    }

    #[test]
    fn every_list_decodes_alike_at_every_level() {
        for (kind, bytes) in inputs::every_kind(3000) {
            let alphabet = Alphabet::of(&bytes);
            let mut ranks = Vec::new();
            crate::Encoder::new(alphabet.clone()).encode(&bytes, &mut ranks).unwrap();
            alfalfa_cpu::for_each_level(|| {
                let level = alfalfa_cpu::level();
                let decoded = dispatch!(level, simd => by_every_list(simd, &alphabet, &ranks));
                assert!(decoded.iter().all(|decoded| *decoded == bytes), "{kind}");
            });
        }
    }
}
