//! A request to prove clauses about a few gates.

use qbf_graph::{Edge, Node};

/// What the checker knows of a node beyond its definition.
pub(crate) enum Known {
    Nothing,
    Equal(Edge),
    Clauses(Vec<Vec<Edge>>),
}

pub(crate) struct Query<'a> {
    /// Gates that are sure to be needed.
    pub gates: &'a [Edge],
    /// Clauses that the checker holds.
    pub premises: &'a [Vec<Edge>],
    pub known: &'a dyn Fn(Node) -> Known,
    pub clauses: &'a [Vec<Edge>],
}

impl Query<'_> {
    /// The edge that stands for this one, and whether clauses are known about it.
    pub fn resolve(&self, edge: Edge) -> (Edge, bool) {
        match (self.known)(edge.node()) {
            Known::Nothing => (edge, false),
            Known::Equal(other) => (other.negate_if(edge.is_negated()), false),
            Known::Clauses(_) => (edge, true),
        }
    }
}
