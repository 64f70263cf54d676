//! Controller synthesis with QBF.
//!
//! A [`SafetyGame`] in SYNTCOMP's AIGER format, or an [`Automaton`] in the HOA format, is encoded
//! as a formula. The formula's certificate becomes a [`Controller`], which is then verified by a
//! SAT solver alone. So is the strategy of the environment, where that wins.
//!
//! ```
//! use qbf_synth::{Automaton, Search, Semantics, Verdict};
//!
//! let arbiter = Automaton::generate("arbiter", &[3])?;
//! let verdict = arbiter.decide(Semantics::Mealy, Search::default(), &Default::default())?;
//! let Verdict::Realizable { controller, .. } = verdict else {
//!     unreachable!("round robin serves every client")
//! };
//! assert!(controller.aiger().starts_with("aag "));
//! # Ok::<(), qbf_synth::Error>(())
//! ```

mod automaton;
mod bounded;
mod circuit;
mod diagram;
mod error;
mod family;
mod hoa;
mod limits;
mod omega;
mod parity;
mod query;
mod safety;
mod sat;

pub use automaton::{Automaton, Reading, Semantics};
pub use bounded::{Search, Verdict};
pub use circuit::Controller;
pub use error::Error;
pub use safety::{Form, SafetyGame};
