//! A solver whose formula changes between calls.
//!
//! A call takes the cheapest of three ways: an earlier strategy that still wins ([`finding`]), an
//! earlier search that can go on ([`session`]), or a new search.

mod answer;
mod finding;
mod numbered;
mod optimise;
mod polling;
mod session;
mod solver;
mod store;

pub use answer::{Answer, CallError, Evidence};
pub use numbered::Numbered;
pub use optimise::Optimum;
pub use solver::Incremental;
pub use store::Term;
