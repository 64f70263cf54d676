//! What a call may spend, and what it answers.

use crate::lit::Lit;
use crate::log::Step;

/// The outcome of a call.
#[derive(Debug)]
pub enum Answer {
    /// [`Sat::value`](crate::Sat::value) reads the model until the next change.
    Satisfiable,
    /// These assumptions contradict the clauses. The step derives the clause of their negations.
    Unsatisfiable(Vec<Lit>, Step),
    /// The budget was used up.
    Unknown,
}

/// A call ends at whichever of the two comes first.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub conflicts: u64,
    pub ticks: u64,
}
