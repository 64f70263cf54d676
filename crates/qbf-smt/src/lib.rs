//! Translates SMT-LIB 2.6 scripts over bit-vectors into prenex circuits. This crate is internal, and
//! its interface may change.
//!
//! ```text
//! text ─ syntax ─► trees ─ script, elaborate ─► terms ─ prenex ─► a matrix ─ blast ─► gates
//! ```
//!
//! The solver and the checker share this translation, so it is trusted. A stored proof names the
//! gates that come out, so all of it but `guess` is part of the format of certificates.

mod blast;
mod elaborate;
mod error;
mod evaluate;
mod guess;
mod operators;
mod prenex;
mod rewrite;
mod script;
mod sums;
mod syntax;
mod terms;

pub use blast::{Circuit, Prefix, Word};
pub use elaborate::Sort;
pub use error::Error;
pub use evaluate::{Model, model_text};
pub use script::{Command, Objective, Script};
pub use syntax::{Splitter, recognizes};
