//! Listing all winning moves of the outermost block, by a depth-first search over its values.
//!
//! Each cube is found under assumptions that lead away from all earlier ones. No clause excludes a
//! cube, so the time for the next one does not grow with the number listed.

use qbf_graph::Edge;

/// The values that lead to the part of the moves that is to be searched next.
#[derive(Default)]
pub(super) struct Listing {
    /// Each with whether the moves with the opposite value are still to come.
    path: Vec<(Edge, bool)>,
    is_done: bool,
}

impl Listing {
    /// `None` once all moves have been searched.
    pub fn assumptions(&self) -> Option<Vec<Edge>> {
        (!self.is_done).then(|| self.path.iter().map(|&(literal, _)| literal).collect())
    }

    /// Notes that all moves with these literals win, and returns the cube to list.
    pub fn note_win(&mut self, literals: impl Iterator<Item = Edge>) -> Vec<Edge> {
        let mut assumed = self.assumptions().unwrap_or_default();
        assumed.sort_unstable();
        let new = literals.filter(|literal| assumed.binary_search(literal).is_err());
        self.path.extend(new.map(|literal| (literal, true)));
        let cube = self.assumptions().unwrap_or_default();
        self.advance();
        cube
    }

    /// Notes that no move with these assumptions, which are sorted, wins.
    pub fn note_loss(&mut self, failed: &[Edge]) {
        while self.path.pop_if(|(literal, _)| failed.binary_search(literal).is_err()).is_some() {}
        self.advance();
    }

    fn advance(&mut self) {
        while self.path.pop_if(|&mut (_, is_open)| !is_open).is_some() {}
        match self.path.last_mut() {
            Some(last) => *last = (!last.0, false),
            None => self.is_done = true,
        }
    }
}
