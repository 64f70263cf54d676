//! From a decision to the winner's strategy and its proof.

pub(crate) mod decision_list;
mod evidence;
mod functions;
mod proof;
mod strategy;

pub(crate) use evidence::{Derivation, Evidence};
pub(crate) use functions::Functions;
pub(crate) use proof::Prover;
pub use strategy::{Signal, Strategy, Unfolded};
