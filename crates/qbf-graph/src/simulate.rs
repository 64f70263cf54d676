//! Values of nodes in 64 plays at once, one per bit.

use crate::edge::{Edge, Node};
use crate::graph::Graph;

/// Random values for the variables, and the values that follow for all gates.
pub struct Signatures {
    words: Vec<u64>,
    rng: fastrand::Rng,
}

impl Default for Signatures {
    fn default() -> Self {
        Self { words: vec![0], rng: fastrand::Rng::with_seed(0) }
    }
}

impl Signatures {
    /// The values of an edge. All calls must be about one graph, which may grow.
    pub fn of(&mut self, graph: &Graph, edge: Edge) -> u64 {
        while self.words.len() <= edge.node().index() {
            let word = graph.word_of(Node::from_index(self.words.len()), &self.words);
            self.words.push(word.unwrap_or_else(|| self.rng.u64(..)));
        }
        edge.mask(self.words[edge.node().index()])
    }
}

impl Graph {
    /// The values of a gate, given those of all older nodes. `None` for a variable.
    pub fn word_of(&self, node: Node, words: &[u64]) -> Option<u64> {
        let operands = self.operands(node).iter();
        operands
            .map(|operand| operand.mask(words[operand.node().index()]))
            .reduce(|all, word| all & word)
    }
}
