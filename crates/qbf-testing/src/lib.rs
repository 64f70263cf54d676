//! Seeded random formulas and proofs, and evaluators that are too simple to be wrong.

mod brute_force;
mod clauses;
mod dependencies;
mod large;
pub mod lrat;
mod non_prenex;
pub mod proof;
mod random;
mod safety;
mod script;
mod shuffle;

pub use brute_force::{brute_force, brute_force_assuming};
pub use clauses::random_clauses;
pub use dependencies::random_dqbf;
pub use large::random_large;
pub use non_prenex::random_non_prenex;
pub use random::{random_formula, random_tables};
pub use safety::random_safety_game;
pub use script::random_script;
pub use shuffle::shuffled;
