//! Building circuits of two-input gates exactly as they are written, for encoders whose formulas
//! and files should have the shape that their authors describe.

use std::ops::{Deref, Not};

use crate::edge::Edge;
use crate::graph::Graph;

/// A graph that gets only two-input gates. Equal gates are shared and constants are folded.
#[derive(Clone, Debug, Default)]
pub struct Aig(Graph);

impl Deref for Aig {
    type Target = Graph;

    fn deref(&self) -> &Graph {
        &self.0
    }
}

impl Aig {
    /// A new input or latch.
    pub fn leaf(&mut self) -> Edge {
        self.0.new_variable(0)
    }

    /// The conjunction of two.
    pub fn and(&mut self, one: Edge, other: Edge) -> Edge {
        self.0.plain_and(one, other)
    }

    /// The disjunction of two.
    pub fn or(&mut self, one: Edge, other: Edge) -> Edge {
        !self.and(!one, !other)
    }

    /// The conjunction, as a chain.
    pub fn all(&mut self, edges: impl IntoIterator<Item = Edge>) -> Edge {
        edges.into_iter().fold(Edge::TRUE, |all, edge| self.and(all, edge))
    }

    /// The disjunction, as a chain.
    pub fn any(&mut self, edges: impl IntoIterator<Item = Edge>) -> Edge {
        !self.all(edges.into_iter().map(Not::not))
    }

    /// `then` where the condition holds, and `otherwise` elsewhere.
    pub fn ite(&mut self, condition: Edge, then: Edge, otherwise: Edge) -> Edge {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Edge::TRUE, _) => self.or(condition, otherwise),
            (_, Edge::TRUE) => self.or(!condition, then),
            _ => {
                let cases = [self.and(condition, then), self.and(!condition, otherwise)];
                self.any(cases)
            }
        }
    }

    /// The exclusive or.
    pub fn xor(&mut self, one: Edge, other: Edge) -> Edge {
        self.ite(one, !other, other)
    }

    /// Whether two words are equal.
    pub fn equal(&mut self, one: &[Edge], other: &[Edge]) -> Edge {
        let differences: Vec<_> = one.iter().zip(other).map(|(&a, &b)| self.xor(a, b)).collect();
        !self.any(differences)
    }

    /// Whether a word, lowest bit first, has this value.
    pub fn has_value(&mut self, word: &[Edge], value: usize) -> Edge {
        self.all(word.iter().enumerate().map(|(bit, edge)| edge.negate_if(value >> bit & 1 == 0)))
    }

    /// The position of the first condition that holds, as a word of `width` bits.
    pub fn first(&mut self, conditions: &[Edge], width: usize) -> Vec<Edge> {
        let bit = |bit: usize| {
            conditions.iter().enumerate().rev().fold(Edge::FALSE, |later, (position, &holds)| {
                self.ite(holds, Edge::constant(position >> bit & 1 == 1), later)
            })
        };
        (0..width).map(bit).collect()
    }

    /// Copies the functions `roots` of another graph, with its leaves replaced. Leaves that are
    /// not listed become false.
    pub fn copy(
        &mut self,
        from: &Self,
        leaves: impl IntoIterator<Item = (Edge, Edge)>,
        roots: &[Edge],
    ) -> Vec<Edge> {
        let mut images = vec![Edge::FALSE; from.len()];
        leaves.into_iter().for_each(|(leaf, value)| images[leaf.node().index()] = value);
        for (node, [high, low]) in from.gates_below(roots) {
            images[node.index()] = self.and(low.through(&images), high.through(&images));
        }
        roots.iter().map(|root| root.through(&images)).collect()
    }
}
