//! The and-inverter graph of `quabs`, with its encoding into clauses, simulation and sweeping. This
//! crate is internal, and its interface may change.

mod aig;
mod edge;
mod encoding;
mod formula;
mod graph;
mod multiplexer;
mod node_map;
pub mod oracle;
mod simulate;
mod simulator;
mod substitute;
mod sweep;
mod two_level;
mod walk;

pub use aig::Aig;
pub use edge::{Edge, Level, Node};
pub use encoding::{Axiom, Encoding, Tag};
pub use graph::Graph;
pub use node_map::NodeMap;
pub use simulate::{ASSIGNMENTS, LazyWords, Signature, Signatures, both, random_word, signed};
pub use simulator::Simulator;
pub use substitute::{Substitution, Translation};
pub use sweep::Classes;
pub use walk::Polarity;
