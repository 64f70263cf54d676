//! Seeded random formulas and evaluators that are too simple to be wrong.

mod brute_force;
mod non_prenex;
mod random;

pub use brute_force::{brute_force, brute_force_assuming};
pub use non_prenex::random_non_prenex;
pub use random::random_formula;
