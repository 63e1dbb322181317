use super::matcher::{Matcher, scan};

/// The matching automaton: one table look-up for each byte of text.
///
/// ```
/// use alfalfa_search::{Automaton, Matcher};
///
/// let automaton = Automaton::new(b"ana");
/// assert_eq!(automaton.transitions()[3][usize::from(b'n')], 2); // "anan" ends in "an"
/// assert!(automaton.find_all(b"banana").eq([1, 3]));
/// ```
#[derive(Clone, Debug)]
pub struct Automaton {
    transitions: Vec<[usize; 256]>,
}

impl Automaton {
    /// The next state, by state and byte. A state is the number of bytes matched; the last accepts.
    pub fn transitions(&self) -> &[[usize; 256]] {
        &self.transitions
    }
}

impl Matcher for Automaton {
    fn new(pattern: &[u8]) -> Self {
        let mut transitions = vec![[0; 256]; pattern.len() + 1];
        // The state after the same input less its first byte, whose row serves for every mismatch.
        let mut fallback = 0;
        for (state, &byte) in pattern.iter().enumerate() {
            fallback = transitions[fallback][usize::from(byte)];
            transitions[state][usize::from(byte)] = state + 1;
            transitions[state + 1] = transitions[fallback];
        }
        Self { transitions }
    }

    fn find_all(&self, text: &[u8]) -> impl Iterator<Item = usize> {
        let accepting = self.transitions.len() - 1;
        scan(text, accepting, |state, byte| self.transitions[state][usize::from(byte)])
    }
}
