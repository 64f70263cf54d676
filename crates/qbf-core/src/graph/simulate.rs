//! Values of nodes in 64 plays at once, one per bit.

use super::{Edge, Graph, Node};

/// Random values for the variables, and the values that follow for all gates.
pub(crate) struct Signatures {
    words: Vec<u64>,
    rng: fastrand::Rng,
}

impl Signatures {
    pub fn new() -> Self {
        Self { words: vec![0], rng: fastrand::Rng::with_seed(0) }
    }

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

impl Edge {
    /// The edge's values, given those of its node.
    pub fn mask(self, word: u64) -> u64 {
        if self.is_negated() { !word } else { word }
    }
}
