//! The and-inverter graph of `quabs`, and its encoding into clauses. This crate is internal, and
//! its interface may change.

mod edge;
mod encoding;
mod formula;
mod graph;
mod node_map;
mod simulate;
mod substitute;
mod two_level;
mod walk;

pub use edge::{Edge, Level, Node};
pub use encoding::{Axiom, Encoding, Tag};
pub use graph::Graph;
pub use node_map::NodeMap;
pub use simulate::Signatures;
pub use substitute::{Substitution, Translation};
pub use walk::Polarity;
