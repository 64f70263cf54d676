//! Conflict analysis: learnt clauses, failed assumptions, and the premises of both.

use super::{ClauseRef, Light};
use crate::lit::Lit;
use crate::log::{Log, Step};

/// The reasons that are followed to show a learnt literal redundant. It bounds the recursion.
const MINIMIZING_DEPTH: u32 = 30;

#[derive(Default)]
pub(super) struct Scratch {
    seen: Vec<bool>,
    /// The variables that are marked in `seen`.
    marked: Vec<usize>,
    /// The variables that the learnt clause is known not to imply, and a list of them.
    is_independent: Vec<bool>,
    independent: Vec<usize>,
    premises: Vec<Step>,
}

impl Scratch {
    pub fn new_var(&mut self) {
        self.seen.push(false);
        self.is_independent.push(false);
    }

    /// Ends the analysis, which has derived this clause.
    fn finish(&mut self, log: &mut Log, clause: impl IntoIterator<Item = Lit>) -> Step {
        for var in self.marked.drain(..) {
            self.seen[var] = false;
        }
        for var in self.independent.drain(..) {
            self.is_independent[var] = false;
        }
        let step = log.lemma(clause, &self.premises);
        self.premises.clear();
        step
    }
}

impl Light {
    /// Marks the literal, and returns whether it is new and not fixed.
    fn mark(&mut self, lit: Lit) -> bool {
        if std::mem::replace(&mut self.analysis.seen[lit.var()], true) {
            return false;
        }
        self.analysis.marked.push(lit.var());
        if self.level_of(lit) == 0 {
            self.analysis.premises.push(self.unit_steps[lit.var()]);
        }
        self.level_of(lit) > 0
    }

    /// Resolves with a clause, and reports each literal that this brings in.
    fn resolve(&mut self, clause: ClauseRef, mut new: impl FnMut(&Self, Lit)) {
        self.analysis.premises.push(self.clauses.resolve(clause));
        let len = self.clauses.lits(clause).len();
        self.work += len as u64;
        for index in 0..len {
            let lit = self.clauses.lits(clause)[index];
            if self.mark(lit) {
                new(self, lit);
            }
        }
    }

    /// Moves `position` down the trail to the next marked literal.
    fn next_marked(&self, position: &mut usize) -> Lit {
        let seen = |lit: &Lit| self.analysis.seen[lit.var()];
        *position = self.trail[..*position].iter().rposition(seen).expect("an open literal");
        self.trail[*position]
    }

    /// Learns the clause of the first unique implication point and backjumps, but leaves the first
    /// `assumed` levels alone, as they would only be made again.
    pub(super) fn learn(&mut self, conflict: ClauseRef, assumed: usize) {
        let mut learnt = std::mem::take(&mut self.buffer);
        learnt.clear();
        let (mut clause, mut open, mut position) = (conflict, 0, self.trail.len());
        let implication_point = loop {
            self.resolve(clause, |solver, lit| {
                if solver.level_of(lit) == solver.level() { open += 1 } else { learnt.push(lit) }
            });
            let lit = self.next_marked(&mut position);
            open -= 1;
            match self.assigned[lit.var()].reason {
                Some(reason) if open > 0 => clause = reason,
                _ => break lit,
            }
        };
        self.bump_marked(assumed);
        let levels = learnt.iter().fold(0, |levels, &lit| levels | self.level_bit(lit));
        learnt.retain(|&lit| !self.resolve_if_implied(lit, levels, MINIMIZING_DEPTH));
        learnt.sort_unstable_by_key(|&lit| self.level_of(lit));
        // The assumptions are always made together, so they count as one level.
        let block = |lit: Lit| self.level_of(lit).max(assumed);
        let glue = learnt.chunk_by(|&a, &b| block(a) == block(b)).count();
        let jump = learnt.last().map_or(0, |&lit| self.level_of(lit));
        learnt.push(!implication_point);
        self.backtrack(jump.max(assumed));
        let step = self.analysis.finish(&mut self.log, learnt.iter().copied());
        self.attach(&mut learnt, step, Some(glue));
        self.buffer = learnt;
    }

    fn level_bit(&self, lit: Lit) -> u64 {
        1 << (self.level_of(lit) % 64)
    }

    /// Resolves a literal away if its reasons lead back to the marked ones alone, which are on the
    /// given `levels` (Sörensson and Biere, SAT 2009).
    fn resolve_if_implied(&mut self, lit: Lit, levels: u64, depth: u32) -> bool {
        let Some(reason) = self.assigned[lit.var()].reason else { return false };
        for index in 0..self.clauses.lits(reason).len() {
            let other = self.clauses.lits(reason)[index];
            let var = other.var();
            if var == lit.var() || self.analysis.seen[var] || self.level_of(other) == 0 {
                continue;
            }
            if self.analysis.is_independent[var]
                || levels & self.level_bit(other) == 0
                || depth == 0
            {
                return false;
            }
            if !self.resolve_if_implied(other, levels, depth - 1) {
                self.analysis.is_independent[var] = true;
                self.analysis.independent.push(var);
                return false;
            }
        }
        self.resolve(reason, |_, _| {});
        true
    }

    fn bump_marked(&mut self, assumed: usize) {
        let searched = |&var: &usize| self.assigned[var].level as usize > assumed;
        let marked = &mut self.analysis.marked;
        let mut count = 0;
        for index in 0..marked.len() {
            if searched(&marked[index]) {
                marked.swap(count, index);
                count += 1;
            }
        }
        marked[..count].sort_unstable_by_key(|&var| self.queue.stamp(var));
        for &var in &marked[..count] {
            self.queue.move_to_front(var);
        }
    }

    /// The assumptions behind a falsified clause or a falsified assumption.
    pub(super) fn failed_assumptions(
        &mut self,
        conflict: Option<ClauseRef>,
        assumption: Option<Lit>,
    ) -> (Vec<Lit>, Step) {
        let mut failed = Vec::from_iter(assumption);
        let mut open = usize::from(assumption.is_some_and(|lit| self.mark(lit)));
        if let Some(conflict) = conflict {
            self.resolve(conflict, |_, _| open += 1);
        }
        let mut position = self.trail.len();
        while open > 0 {
            let lit = self.next_marked(&mut position);
            open -= 1;
            match self.assigned[lit.var()].reason {
                Some(reason) => self.resolve(reason, |_, _| open += 1),
                None => failed.push(lit),
            }
        }
        let step = self.analysis.finish(&mut self.log, failed.iter().map(|&lit| !lit));
        (failed, step)
    }
}
