//! Clauses in one allocation, each with its step in the log.

use std::num::NonZeroU32;

use qbf_tuning::{KEPT_CLAUSE_LENGTH, REDUCTION_INTERVAL};

use crate::lit::Lit;
use crate::log::Step;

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

#[derive(Default)]
struct Details {
    step: Step,
    /// For a learnt clause, the number of decision levels in it when it was learnt.
    glue: Option<u32>,
    /// Whether it took part in a conflict since the last reduction.
    used: bool,
}

/// The words before a clause's literals: the position of its details, where the latest search for
/// a watch ended, and its length.
const HEADER: usize = 3;

#[derive(Default)]
pub(super) struct Clauses {
    arena: Vec<Lit>,
    details: Vec<Details>,
    learnt_since_reduction: usize,
}

impl Clauses {
    pub fn push(&mut self, lits: &[Lit], step: Step, glue: Option<u32>) -> ClauseRef {
        self.arena.extend([Lit(self.details.len() as u32), Lit(2), Lit(lits.len() as u32)]);
        let start = self.arena.len();
        self.arena.extend(lits);
        self.details.push(Details { step, glue, used: false });
        self.learnt_since_reduction += usize::from(glue.is_some());
        self.at(start)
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
        let (resume, lits) = (header[0].index(), &mut rest[..header[1].index()]);
        let search = |from: usize, to: usize| {
            lits[from..to].iter().position(|&lit| is_usable(lit)).map(|offset| from + offset)
        };
        let found = search(resume, lits.len()).or_else(|| search(2, resume))?;
        header[0] = Lit(found as u32);
        let new = std::mem::replace(&mut lits[found], old);
        lits[usize::from(lits[1] == old)] = new;
        Some(new)
    }

    /// A number for the clause that is valid until the next reduction.
    pub fn id(&self, clause: ClauseRef) -> usize {
        self.arena[clause.start() - HEADER].index()
    }

    pub fn step(&self, clause: ClauseRef) -> Step {
        self.details[self.id(clause)].step
    }

    /// Notes that the clause took part in a conflict, and returns its step.
    pub fn resolve(&mut self, clause: ClauseRef) -> Step {
        let id = self.id(clause);
        self.details[id].used = true;
        self.details[id].step
    }

    pub fn refs(&self) -> Vec<ClauseRef> {
        let mut refs = Vec::with_capacity(self.details.len());
        let mut start = HEADER;
        while start < self.arena.len() {
            refs.push(self.at(start));
            start += self.arena[start - 1].index() + HEADER;
        }
        refs
    }

    pub fn steps(&self) -> impl Iterator<Item = Step> {
        self.details.iter().map(|details| details.step)
    }

    pub fn is_crowded(&self) -> bool {
        self.learnt_since_reduction > REDUCTION_INTERVAL + self.details.len() / 16
    }

    /// Drops satisfied clauses and idle learnt ones. Every `ClauseRef` becomes invalid.
    pub fn reduce(&mut self, is_satisfied: impl Fn(&[Lit]) -> bool) {
        let mut old = std::mem::take(self);
        for clause in old.refs() {
            let id = old.id(clause);
            let Details { step, glue, used } = std::mem::take(&mut old.details[id]);
            let lits = old.lits(clause);
            let useful =
                used || lits.len() <= KEPT_CLAUSE_LENGTH || glue.is_none_or(|glue| glue <= 2);
            if useful && !is_satisfied(lits) {
                self.push(lits, step, glue);
            }
        }
        self.learnt_since_reduction = 0;
    }
}
