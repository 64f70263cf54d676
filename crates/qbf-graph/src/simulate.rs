//! Values of nodes in many plays at once, one per bit.

use crate::edge::{Edge, Node};
use crate::graph::Graph;
use crate::node_map::NodeMap;

/// For each of six variables: its values in all 64 assignments, one per bit.
pub const ASSIGNMENTS: [u64; 6] = [
    0xAAAA_AAAA_AAAA_AAAA,
    0xCCCC_CCCC_CCCC_CCCC,
    0xF0F0_F0F0_F0F0_F0F0,
    0xFF00_FF00_FF00_FF00,
    0xFFFF_0000_FFFF_0000,
    0xFFFF_FFFF_0000_0000,
];

pub(crate) const WORDS: usize = 8;
/// A node's values in 512 plays.
pub type Signature = [u64; WORDS];

/// The values of an edge, given those of its node.
#[inline]
pub fn signed(signature: Signature, edge: Edge) -> Signature {
    signature.map(|word| edge.mask(word))
}

/// The plays in which both hold.
#[inline]
pub fn both(left: Signature, right: Signature) -> Signature {
    std::array::from_fn(|word| left[word] & right[word])
}

/// A variable's values in 64 random plays. In every fourth play it is seldom true, and in as many
/// seldom false, since corner cases tend to be words with few ones or few zeros.
pub fn random_word(rng: &mut fastrand::Rng) -> u64 {
    let mostly = rng.u64(..) | rng.u64(..);
    rng.u64(..) & !(mostly & 0x4444_4444_4444_4444) | mostly & 0x8888_8888_8888_8888
}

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

/// Values in 64 plays, of only those nodes that are asked for and that these read.
#[derive(Default)]
pub struct LazyWords {
    words: NodeMap<u64>,
    /// The gates being evaluated, each with its next operand and the conjunction of those before.
    stack: Vec<(Edge, usize, u64)>,
}

impl LazyWords {
    /// Forgets all values.
    pub fn clear(&mut self) {
        self.words.clear();
    }

    /// Gives a variable its values, before any gate has read it.
    pub fn set(&mut self, variable: Node, word: u64) {
        self.words.insert(variable, word);
    }

    /// The values of an edge. `fresh` is asked once for each variable that has none yet.
    pub fn of(&mut self, graph: &Graph, root: Edge, mut fresh: impl FnMut(Node) -> u64) -> u64 {
        let (mut edge, mut next, mut all) = (root, 0, u64::MAX);
        loop {
            let (node, operands) = (edge.node(), graph.operands(edge.node()));
            let word = match (self.words.get(node), operands.get(next)) {
                (Some(word), _) => word,
                (None, Some(&operand)) if all != 0 => {
                    self.stack.push((edge, next + 1, all));
                    (edge, next, all) = (operand, 0, u64::MAX);
                    continue;
                }
                (None, _) if edge.is_constant() => 0,
                (None, _) => {
                    let word = if operands.is_empty() { fresh(node) } else { all };
                    self.words.insert(node, word);
                    word
                }
            };
            let Some(parent) = self.stack.pop() else { return edge.mask(word) };
            (edge, next, all) = (parent.0, parent.1, parent.2 & edge.mask(word));
        }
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

    /// The same for a gate in 512 plays.
    #[inline]
    pub fn signature_of(&self, gate: Node, signatures: &[Signature]) -> Signature {
        let operands = self.operands(gate).iter();
        operands
            .map(|&edge| signed(signatures[edge.node().index()], edge))
            .fold([u64::MAX; WORDS], both)
    }
}
