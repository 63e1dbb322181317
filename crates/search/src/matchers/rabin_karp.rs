use super::matcher::Matcher;

const RADIX: u64 = 256;
/// The largest prime below 2^32.
const MODULUS: u64 = 4_294_967_291;

/// Rabin-Karp: compares bytes only where a rolling fingerprint equals the pattern's.
///
/// ```
/// use alfalfa_search::{Matcher, RabinKarp};
///
/// let matcher = RabinKarp::new(b"ana");
/// assert_eq!(matcher.fingerprint(), 0x61_6e_61);
/// assert!(matcher.find_all(b"banana").eq([1, 3]));
/// ```
#[derive(Clone, Debug)]
pub struct RabinKarp {
    pattern: Vec<u8>,
    fingerprint: u64,
    /// What a byte weighs once it has moved just out of the window.
    leaving_weight: u64,
}

impl RabinKarp {
    /// The pattern as a number in base 256, modulo the prime 2^32 - 5.
    pub fn fingerprint(&self) -> u64 {
        self.fingerprint
    }
}

impl Matcher for RabinKarp {
    fn new(pattern: &[u8]) -> Self {
        let leaving_weight = pattern.iter().fold(1, |weight, _| weight * RADIX % MODULUS);
        Self { pattern: pattern.to_vec(), fingerprint: fingerprint(pattern), leaving_weight }
    }

    fn find_all(&self, text: &[u8]) -> impl Iterator<Item = usize> {
        let len = self.pattern.len();
        let mut window = fingerprint(&text[..len.min(text.len())]);
        (0..(text.len() + 1).saturating_sub(len)).filter(move |&start| {
            if start > 0 {
                // Modulo the prime, adding this takes the byte away, and nothing goes below zero.
                let leaving = u64::from(text[start - 1]) * (MODULUS - self.leaving_weight);
                window = (window * RADIX + u64::from(text[start + len - 1]) + leaving) % MODULUS;
            }
            window == self.fingerprint && text[start..].starts_with(&self.pattern)
        })
    }
}

fn fingerprint(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |sum, &byte| (sum * RADIX + u64::from(byte)) % MODULUS)
}
