//! The methods that work on a game. Each implements [`interface::Engine`], and has a row in the
//! scheduler's table.

pub(crate) mod abstraction;
pub(crate) mod diagrams;
pub(crate) mod exhaustion;
pub(crate) mod expansion;
pub(crate) mod fixpoint;
pub(crate) mod interface;
pub(crate) mod pinning;
pub(crate) mod sampling;
pub(crate) mod simplification;
pub(crate) mod trivial;
