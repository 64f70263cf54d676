//! Clauses in one allocation, each with its step in the log.

use std::num::NonZeroU32;

use crate::lit::Lit;
use crate::log::Step;

/// The least number of learnt clauses between reductions, each of which rebuilds all watches.
const REDUCTION_INTERVAL: usize = 2000;
/// Learnt clauses up to this length are kept for good: they prune much and cost little.
const KEPT_CLAUSE_LENGTH: usize = 4;
/// So are those with at most so many decision levels (Audemard and Simon, IJCAI 2009).
const KEPT_GLUE: usize = 2;

/// Twice the position of a clause's first literal, plus one if the clause is binary.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ClauseRef(NonZeroU32);

impl ClauseRef {
    pub fn is_binary(self) -> bool {
        self.0.get() & 1 == 1
    }

    fn start(self) -> usize {
        (self.0.get() >> 1) as usize
    }
}

/// The words before a clause's literals: its step, its state, and its length.
const HEADER: usize = 3;
/// Bits of the state: the clause may be forgotten, and it has not been in a conflict since it was
/// learnt or last spared. The other bits say where the latest search for a watch ended.
const EXPENDABLE: u32 = 1 << 31;
const IDLE: u32 = 1 << 30;
const RESUME: u32 = IDLE - 1;

#[derive(Default)]
pub(super) struct Clauses {
    arena: Vec<Lit>,
    count: usize,
    learnt_since_reduction: usize,
}

impl Clauses {
    /// A learnt clause has a `glue`: the number of decision levels in it.
    pub fn push(&mut self, lits: &[Lit], step: Step, glue: Option<usize>) -> ClauseRef {
        let is_weak = lits.len() > KEPT_CLAUSE_LENGTH && glue.is_some_and(|glue| glue > KEPT_GLUE);
        let state = if is_weak { EXPENDABLE | IDLE } else { 0 };
        self.arena.extend([Lit(step.0), Lit(state | 2), Lit(lits.len() as u32)]);
        let start = self.arena.len();
        self.arena.extend(lits);
        self.count += 1;
        self.learnt_since_reduction += usize::from(glue.is_some());
        self.at(start)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.arena[..])
    }

    fn at(&self, start: usize) -> ClauseRef {
        let code = u32::try_from(2 * start + usize::from(self.arena[start - 1].0 == 2));
        ClauseRef(code.ok().and_then(NonZeroU32::new).expect("fewer than 2^31 literals"))
    }

    pub fn lits(&self, clause: ClauseRef) -> &[Lit] {
        let start = clause.start();
        &self.arena[start..start + self.arena[start - 1].index()]
    }

    /// The watched literal that is not this one.
    #[inline]
    pub fn other_watch(&self, clause: ClauseRef, watched: Lit) -> Lit {
        let start = clause.start();
        Lit(self.arena[start].0 ^ self.arena[start + 1].0 ^ watched.0)
    }

    /// Watches a usable literal in place of `old`, if there is one, and returns it. The search goes
    /// on where it last ended, or a wide clause would take quadratic time (Gent, JAIR 2013).
    #[inline]
    pub fn rewatch(
        &mut self,
        clause: ClauseRef,
        old: Lit,
        is_usable: impl Fn(Lit) -> bool,
    ) -> Option<Lit> {
        let (header, rest) = self.arena[clause.start() - 2..].split_at_mut(2);
        let (resume, lits) = ((header[0].0 & RESUME) as usize, &mut rest[..header[1].index()]);
        let search = |from: usize, to: usize| {
            lits[from..to].iter().position(|&lit| is_usable(lit)).map(|offset| from + offset)
        };
        let found = search(resume, lits.len()).or_else(|| search(2, resume))?;
        header[0].0 = header[0].0 & !RESUME | found as u32;
        let new = std::mem::replace(&mut lits[found], old);
        lits[usize::from(lits[1] == old)] = new;
        Some(new)
    }

    pub fn step(&self, clause: ClauseRef) -> Step {
        Step(self.arena[clause.start() - HEADER].0)
    }

    /// Notes that the clause took part in a conflict, and returns its step.
    pub fn resolve(&mut self, clause: ClauseRef) -> Step {
        self.arena[clause.start() - 2].0 &= !IDLE;
        self.step(clause)
    }

    pub fn refs(&self) -> impl Iterator<Item = ClauseRef> {
        let at = |start: usize| (start < self.arena.len()).then(|| self.at(start));
        std::iter::successors(at(HEADER), move |&last| {
            at(last.start() + self.lits(last).len() + HEADER)
        })
    }

    pub fn is_crowded(&self) -> bool {
        self.learnt_since_reduction > REDUCTION_INTERVAL + self.count / 16
    }

    /// Drops satisfied clauses and idle learnt ones. Every `ClauseRef` becomes invalid.
    pub fn reduce(&mut self, is_satisfied: impl Fn(&[Lit]) -> bool) {
        let (mut next, mut filled) = (0, 0);
        while next < self.arena.len() {
            let (state, end) =
                (self.arena[next + 1].0, next + HEADER + self.arena[next + 2].index());
            if state & IDLE == 0 && !is_satisfied(&self.arena[next + HEADER..end]) {
                self.arena[next + 1].0 |= if state & EXPENDABLE == 0 { 0 } else { IDLE };
                self.arena.copy_within(next..end, filled);
                filled += end - next;
            } else {
                self.count -= 1;
            }
            next = end;
        }
        self.arena.truncate(filled);
        self.learnt_since_reduction = 0;
    }
}
