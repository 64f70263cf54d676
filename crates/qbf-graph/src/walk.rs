//! Traversals that leave the graph unchanged.

use crate::edge::{Edge, Node};
use crate::graph::Graph;

/// In which signs a node occurs: bit 0 for positive, bit 1 for negative.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Polarity(u8);

impl Polarity {
    /// Whether the node's having this value can help.
    pub fn helps(self, value: bool) -> bool {
        self.0 >> u8::from(!value) & 1 == 1
    }

    /// Adds an occurrence as `edge` in a gate of polarity `parent`. Returns whether it is news.
    pub fn add(&mut self, parent: Self, edge: Edge) -> bool {
        let signs = if edge.is_negated() { parent.0 >> 1 | (parent.0 & 1) << 1 } else { parent.0 };
        let is_new = signs & !self.0 != 0;
        self.0 |= signs;
        is_new
    }

    /// That of a root.
    pub const POSITIVE: Self = Self(1);
}

impl Graph {
    /// By node: its polarity below the roots.
    pub fn polarities(&self, roots: &[Edge]) -> Vec<Polarity> {
        let mut polarities = vec![Polarity::default(); self.len()];
        for &root in roots {
            polarities[root.node().index()].add(Polarity::POSITIVE, root);
        }
        for index in (0..self.len()).rev() {
            let parent = polarities[index];
            if parent != Polarity::default() {
                for &operand in self.operands(Node::from_index(index)) {
                    polarities[operand.node().index()].add(parent, operand);
                }
            }
        }
        polarities
    }

    /// By node: whether it is below one of the roots. The cost is linear in the whole graph.
    pub fn reached(&self, roots: &[Edge]) -> Vec<bool> {
        let mut reached = vec![false; self.len()];
        for root in roots {
            reached[root.node().index()] = true;
        }
        for node in self.nodes().rev() {
            if reached[node.index()] {
                for operand in self.operands(node) {
                    reached[operand.node().index()] = true;
                }
            }
        }
        reached
    }

    /// All nodes below the roots in topological order. The cost is linear in the whole graph.
    pub fn cone(&self, roots: &[Edge]) -> Vec<Node> {
        let reached = self.reached(roots);
        self.nodes().filter(|node| reached[node.index()]).collect()
    }

    /// By node: how many roots, and gates below the roots, have it as an operand.
    pub fn uses(&self, roots: &[Edge]) -> Vec<u32> {
        let mut uses = vec![0; self.len()];
        let operands = self.cone(roots).into_iter().flat_map(|node| self.operands(node));
        operands.chain(roots).for_each(|edge| uses[edge.node().index()] += 1);
        uses
    }

    /// Appends the conjuncts of `root`, opening the conjunctions that `open` accepts.
    pub fn conjuncts(&self, root: Edge, out: &mut Vec<Edge>, mut open: impl FnMut(Edge) -> bool) {
        let mut next = out.len();
        out.push(root);
        while let Some(&edge) = out.get(next) {
            if self.is_and(edge) && open(edge) {
                out.swap_remove(next);
                out.extend(self.operands(edge.node()));
            } else {
                next += 1;
            }
        }
    }
}
