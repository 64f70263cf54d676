//! Decides quantified Boolean circuits by abstraction, and finds the winner's strategy.
//!
//! The algorithm is that of Hecking-Harbusch and Tentrup, "Solving QBF by Abstraction" (GandALF
//! 2018): one SAT solver per quantifier block, and blocks that talk about subformulas.
//!
//! ```
//! use qbf_core::{Options, solve};
//! use qcir_parse::Builder;
//!
//! // For every x there is a y that differs from it.
//! let mut builder = Builder::new();
//! let (x, y) = (builder.forall("x"), builder.exists("y"));
//! let matrix = builder.xor(x, y);
//! let solution = solve(&builder.finish(matrix), &Options::default())?;
//! assert!(solution.is_true());
//!
//! let mut values = [false, false];
//! solution.strategy().play(&mut values);
//! assert_eq!(values, [false, true]);
//! # Ok::<(), qbf_core::SolveError>(())
//! ```

mod abstraction;
mod enumeration;
mod exchange;
mod game;
mod incremental;
mod killers;
mod lookahead;
mod options;
mod play;
mod portfolio;
mod preprocess;
mod refine;
mod restarts;
mod rivals;
mod search;
mod solver;
#[doc(hidden)]
pub mod split;
mod statistics;
mod strategy;
mod three_valued;
mod wins;

pub use incremental::{Answer, CallError, Incremental, Term};
#[doc(hidden)]
pub use incremental::{Evidence, Numbered};
pub use options::{Options, Refinement, Technique, UnknownName};
pub use qbf_sat::Cancel;
pub use solver::{Solution, SolveError, Solver, solve, summarize};
pub use statistics::{Progress, Statistics};
pub use strategy::{Signal, Strategy};
