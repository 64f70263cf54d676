//! The nodes that are known to be true, false, or equal to another.

use crate::edge::Edge;

/// Only a *root*, a node that stands for no other, has a value of its own.
#[derive(Default)]
pub struct Values {
    /// By node: an edge that it stands for, or the node itself.
    pub equals: Vec<Edge>,
    /// By edge to a root.
    pub(crate) is_true: Vec<bool>,
    /// The edges to roots that are true, in the order in which they became so.
    pub trail: Vec<Edge>,
    /// How many of them have gone through the clauses.
    pub propagated: usize,
}

impl Values {
    /// Makes room for so many nodes.
    pub fn grow(&mut self, nodes: usize) {
        self.equals.extend((self.equals.len()..nodes).map(Edge::to));
        self.is_true.resize(2 * self.equals.len(), false);
    }

    /// The equal edge to a root.
    #[inline]
    pub fn find(&self, mut edge: Edge) -> Edge {
        while self.equals[edge.node()].node() != edge.node() {
            edge = edge.through(&self.equals);
        }
        edge
    }

    /// Whether the edge is known to be true.
    #[inline]
    pub fn holds(&self, edge: Edge) -> bool {
        self.is_true[self.find(edge).index()]
    }

    /// Whether the edge has no value.
    pub fn is_open(&self, edge: Edge) -> bool {
        !self.holds(edge) && !self.holds(!edge)
    }

    /// Makes the edge true. Returns false if it is false already.
    #[inline]
    pub fn assign(&mut self, edge: Edge) -> bool {
        let edge = self.find(edge);
        let is_possible = !self.is_true[(!edge).index()];
        if is_possible && !std::mem::replace(&mut self.is_true[edge.index()], true) {
            self.trail.push(edge);
        }
        is_possible
    }

    /// Forgets all but the first so many values.
    pub fn backtrack(&mut self, len: usize) {
        self.trail.drain(len..).for_each(|edge| self.is_true[edge.index()] = false);
        self.propagated = self.propagated.min(len);
    }

    /// Puts roots into a clause, and drops what is false or repeated. Returns false if it is true.
    pub fn reduce(&self, clause: &mut Vec<Edge>) -> bool {
        clause.iter_mut().for_each(|edge| *edge = self.find(*edge));
        clause.retain(|&edge| !self.is_true[(!edge).index()]);
        clause.sort_unstable();
        clause.dedup();
        !clause.iter().any(|edge| self.is_true[edge.index()])
            && !clause.windows(2).any(|pair| pair[0] == !pair[1])
    }
}
