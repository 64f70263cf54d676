//! The clauses that were added when they had been unit for some decision levels already.
//!
//! Their literals are on the trail at a higher level than need be. Backtracking to a level in
//! between undoes such a literal, and no watch would bring it back.

use super::clauses::ClauseRef;
use crate::lit::Lit;

struct Implication {
    implied: Lit,
    clause: ClauseRef,
    /// The level since which the clause is unit.
    since: u32,
    /// A level at which the literal is true, once that has been seen to.
    settled_at: u32,
}

#[derive(Default)]
pub(super) struct Late {
    /// The settled ones come first, by rising level.
    implications: Vec<Implication>,
    settled: usize,
}

impl Late {
    pub fn push(&mut self, implied: Lit, clause: ClauseRef, since: usize) {
        self.implications.push(Implication { implied, clause, since: since as u32, settled_at: 0 });
    }

    pub fn backtrack(&mut self, level: usize) {
        let settled = &self.implications[..self.settled];
        self.settled = settled.partition_point(|it| it.settled_at as usize <= level);
        self.implications.extract_if(self.settled.., |it| it.since as usize > level).for_each(drop);
    }

    /// A literal that has to be true at the current level, and its reason.
    pub fn next(&mut self, level: usize) -> Option<(Lit, ClauseRef)> {
        let implication = self.implications.get_mut(self.settled)?;
        implication.settled_at = level as u32;
        self.settled += 1;
        Some((implication.implied, implication.clause))
    }
}
