//! Tests the steps of a proof that a strategy wins. Nothing here searches. This crate is internal,
//! and its interface may change.
//!
//! Suppose that the claimed winner loses some play. In that play every node of the [`Graph`] has a
//! value, and all that the [`Kernel`] holds is true: at the start by that supposition, and after
//! each [`Step`] because the step was tested. A contradiction therefore shows that there is no such
//! play. The manual's page on proofs has the whole argument.

mod clauses;
mod conjunction;
mod edge;
mod facts;
mod graph;
mod start;
mod steps;
mod substitution;
mod tautology;
mod values;
mod window;

pub use start::{Claim, Start};
pub use steps::{Kernel, Objection, Step};
pub use substitution::{Replacement, Substitution};
pub use {clauses::Clauses, edge::Edge, graph::Graph, values::Values, window::Window};
