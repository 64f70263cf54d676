//! The fallback for certificates without a proof: a search for a play that the winner loses.
//!
//! It also finds the fault of every invalid certificate. Its verdicts rest on CaDiCaL.

mod answer;
mod cnf;
mod evidence;
mod graph;
mod query;
mod refute;
mod sat;
mod split;
mod sweep;

pub(crate) use evidence::refute_cnf;
pub(crate) use query::Query;

#[cfg(test)]
mod tests;
