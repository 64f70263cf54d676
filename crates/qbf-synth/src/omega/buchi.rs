//! From any acceptance condition to Büchi's.

use super::{Colours, Omega, Term, Transition};
use crate::Error;
use crate::query::check_size;

/// The accepting and the rejecting terms of `Inf(0)`.
pub(super) fn condition() -> (Vec<Term>, Vec<Term>) {
    (vec![Term { fin: 0, inf: 1 }], vec![Term { fin: 1, inf: 0 }])
}

impl Omega {
    /// An automaton for the same words, whose runs accept if they take infinitely many marked
    /// edges. A Büchi automaton keeps its states and edges.
    ///
    /// A run guesses its term, and the step from which on it avoids that term's `fin`. Then it
    /// waits for the colours of `inf` in turn, with a copy of the states for each.
    pub fn to_buchi(&self) -> Result<Self, Error> {
        let copies = |term: &Term| (term.inf.count_ones() as usize).max(1);
        let all_copies = self.accepting.iter().map(copies).sum::<usize>();
        check_size(&[all_copies, self.states + self.edges.len(), 2])?;
        let (mut states, mut initial, mut edges) = (0, Vec::new(), Vec::new());
        if self.accepting.is_empty() || self.accepting.iter().any(|term| term.fin != 0) {
            (states, initial) = (self.states, self.initial.clone());
            edges.extend(self.edges.iter().map(|&edge| Transition { colours: 0, ..edge }));
        }
        for term in &self.accepting {
            let first = states;
            states += copies(term) * self.states;
            if term.fin == 0 {
                initial.extend(self.initial.iter().map(|state| first + state));
            } else {
                let jump =
                    |&edge: &Transition| Transition { to: first + edge.to, colours: 0, ..edge };
                edges.extend(self.edges.iter().map(jump));
            }
            let awaited: Vec<Colours> =
                (0..Colours::BITS).map(|bit| 1 << bit).filter(|bit| term.inf & bit != 0).collect();
            for copy in 0..copies(term) {
                for edge in self.edges.iter().filter(|edge| edge.colours & term.fin == 0) {
                    let missing = (copy..awaited.len()).find(|&at| edge.colours & awaited[at] == 0);
                    edges.push(Transition {
                        from: first + copy * self.states + edge.from,
                        to: first + missing.unwrap_or(0) * self.states + edge.to,
                        guard: edge.guard,
                        colours: missing.is_none().into(),
                    });
                }
            }
        }
        let (accepting, rejecting) = condition();
        Ok(Self { states, initial, edges, accepting, rejecting, ..self.clone() })
    }
}
