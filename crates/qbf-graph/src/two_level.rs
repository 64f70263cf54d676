//! Circuits of two-input gates, as AIGER has them, kept small by the two-level rules of Brummayer
//! and Biere (MEMICS 2006). Each rule keeps the function, and none adds a gate.

use crate::edge::{Edge, Node};
use crate::graph::Graph;

impl Graph {
    /// The operands of a gate that has exactly two, the younger one first.
    pub fn pair(&self, node: Node) -> Option<[Edge; 2]> {
        let &[low, high] = self.operands(node) else { return None };
        Some([high, low])
    }

    /// The two-input gates that the roots need, in topological order, each with its pair.
    pub fn gates_below(&self, roots: &[Edge]) -> impl Iterator<Item = (Node, [Edge; 2])> + use<'_> {
        self.cone(roots).into_iter().filter_map(|node| Some((node, self.pair(node)?)))
    }

    /// The conjunction of two edges, after all rules that apply.
    pub fn minimal_and(&mut self, mut left: Edge, mut right: Edge) -> Edge {
        loop {
            let [low, high] = [left.min(right), left.max(right)];
            let simpler = || self.simpler(high, low).or_else(|| self.simpler(low, high));
            match (!low.is_constant() && low.node() != high.node()).then(simpler).flatten() {
                Some(pair) => [left, right] = pair,
                None => return self.plain_and(left, right),
            }
        }
    }

    /// An equivalent pair that lies deeper in the graph, by looking inside `gate`.
    fn simpler(&self, gate: Edge, other: Edge) -> Option<[Edge; 2]> {
        let [a, b] = self.pair(gate.node())?;
        let inside = self.pair(other.node());
        let implied = |edge: Edge| {
            edge == other
                || (!other.is_negated() && inside.is_some_and(|pair| pair.contains(&edge)))
        };
        [(a, b), (b, a)].into_iter().find_map(|(first, second)| match gate.is_negated() {
            false if implied(!first) => Some([Edge::FALSE, Edge::FALSE]),
            false if first == other => Some([gate, Edge::TRUE]),
            true if implied(!first) => Some([other, Edge::TRUE]),
            true if implied(first) => Some([other, !second]),
            true if other.is_negated()
                && inside.is_some_and(|pair| pair.contains(&first) && pair.contains(&!second)) =>
            {
                Some([!first, Edge::TRUE])
            }
            _ => None,
        })
    }
}
