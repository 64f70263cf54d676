//! What an incremental call gives back.

use qcir_parse::{Formula, Lit, Var};

use super::store::Term;
use crate::certify::Strategy;

/// The verdict of one call.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// Whether the formula is true under the assumptions.
    pub is_true: bool,
    /// If the player of the outermost block has won: a literal for each variable of that block.
    pub outer_move: Option<Vec<Term>>,
    /// If that player has lost: assumptions that suffice for the loss.
    pub core: Option<Vec<Term>>,
}

/// Why an incremental call gave no answer. The solver can be used again after each of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CallError {
    /// The time of [`Options::timeout`](crate::Options::timeout) ran out.
    #[error("the time ran out")]
    TimedOut,
    /// The call was cancelled.
    #[error("the call was cancelled")]
    Cancelled,
    /// The memory that is allowed does not suffice. The solver has freed what it had learnt.
    #[error("the solver ran out of memory")]
    OutOfMemory,
    /// This assumption is not a literal of the outermost block.
    #[error("an assumption is not a literal of the outermost block")]
    NotOuter(Term),
    /// This literal is assumed together with its negation.
    #[error("a variable is assumed both true and false")]
    Contradictory(Term),
    /// Some variable is restricted, and the call is not a plain one.
    #[error(
        "a formula with dependencies (DQBF) can be solved, but not under assumptions, nor optimised or explained"
    )]
    HasDependencies,
    /// A restriction names this term, which is no existential variable, or no universal one before that.
    #[error("an existential variable can depend only on universal variables before it")]
    BadDependency(Term),
}

/// Why the latest answer holds. This is for the certificate writer, and no part of the stable
/// interface.
#[doc(hidden)]
pub struct Evidence<'a> {
    /// The formula as it stands. `None` if that is the base.
    pub formula: Option<Formula>,
    /// The formula that the strategy was found for.
    pub base: &'a Formula,
    pub strategy: Strategy,
    /// By variable of the base: its counterpart. Variables without one occur in no constraint.
    pub vars: Vec<Option<Var>>,
    /// The constraints of the formula that the base lacks.
    pub newer: Vec<Lit>,
}
