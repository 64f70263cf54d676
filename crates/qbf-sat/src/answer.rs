//! What a call answers.

use crate::lit::Lit;
use crate::log::Step;

/// The outcome of a call.
#[derive(Debug)]
pub enum Answer {
    /// [`Sat::value`](crate::Sat::value) reads the model until the next change.
    Satisfiable,
    /// These assumptions contradict the clauses. The step derives the clause of their negations.
    Unsatisfiable(Vec<Lit>, Step),
    /// The conflict limit was reached.
    Unknown,
}
