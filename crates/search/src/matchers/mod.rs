//! Searches that prepare the pattern and scan the text.

mod automaton;
mod boyer_moore;
mod brute_force;
mod kmp;
mod matcher;
mod rabin_karp;

pub use automaton::Automaton;
pub use boyer_moore::BoyerMoore;
pub use brute_force::BruteForce;
pub use kmp::Kmp;
pub use matcher::Matcher;
pub use rabin_karp::RabinKarp;
