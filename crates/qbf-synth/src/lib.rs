//! Controller synthesis with QBF.
//!
//! A [`SafetyGame`] in SYNTCOMP's AIGER format, or an [`Automaton`] in the HOA format, is encoded
//! as a formula. The formula's certificate becomes a [`Controller`], which is then verified by a
//! SAT solver alone. So is the strategy of the environment, where that wins.
//!
//! ```
//! use qbf_synth::{Automaton, Semantics};
//!
//! let arbiter = Automaton::generate("arbiter", &[3])?;
//! let found = arbiter.synthesize(Semantics::Mealy, 8, &Default::default())?;
//! let (states, controller) = found.expect("round robin serves every client");
//! assert_eq!(states, 3);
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
