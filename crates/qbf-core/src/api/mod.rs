//! What callers use: a solver for one formula, one whose formula changes, and splitting.

mod dependencies;
pub(crate) mod explain;
pub(crate) mod incremental;
mod listing;
pub(crate) mod solution;
pub(crate) mod solver;
pub mod split;
