//! Quantified Boolean formulas as circuits: the data model, a builder, readers and writers.

mod builder;
mod formula;

pub use builder::Builder;
pub use formula::{Block, Formula, Gate, GateKind, Lit, Node, Quantifier, Var};
