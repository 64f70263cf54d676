//! Quantified Boolean formulas as circuits: the data model, a builder, readers and writers.
//!
//! ```
//! let formula = qcir_parse::read(b"forall(x)\nexists(y)\noutput(g)\ng = xor(x, y)\n")?;
//! assert_eq!(formula.prefix().len(), 2);
//! assert!(formula.evaluate(&[true, false]));
//! # Ok::<(), qcir_parse::ReadError>(())
//! ```

pub mod aiger;
mod builder;
#[doc(hidden)]
pub mod bytes;
mod dependencies;
mod error;
mod formula;
mod input;
mod limits;
mod names;
mod order;
mod qaiger;
mod qcir;
mod qdimacs;
mod read;
#[doc(hidden)]
pub mod slips;
#[doc(hidden)]
pub mod smt;
mod unfolding;
mod unpack;
pub mod write;

pub use builder::Builder;
pub use dependencies::DependencyError;
pub use error::{ErrorKind, ReadError, printable};
pub use formula::{Block, Formula, Gate, GateKind, Lit, Node, Quantifier, Var};
pub use input::{Format, Input};
pub use read::{ReadOptions, read, read_path};
#[doc(hidden)]
pub use unfolding::Unfolding;
