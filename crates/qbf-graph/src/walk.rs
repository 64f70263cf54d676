//! Traversals that leave the graph unchanged.

use std::cmp::Reverse;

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

    /// The root's cone in a topological order that follows from its structure, except for ties.
    ///
    /// It is that of a depth-first walk, which takes outer operands before inner ones, and then shallow
    /// before deep. For an unrolling that is the order of its steps.
    pub fn depth_first(&self, root: Edge) -> Vec<Node> {
        let mut depths = vec![0u32; self.len()];
        for node in self.nodes() {
            let operands = self.operands(node).iter().map(|edge| depths[edge.node().index()]);
            depths[node.index()] = 1 + operands.max().unwrap_or(0);
        }
        let (mut order, mut is_seen) = (Vec::with_capacity(self.len()), vec![false; self.len()]);
        // A node is pushed as a positive edge to be visited, and as a negated one to be left.
        let mut stack = Vec::with_capacity(self.size() + self.len());
        stack.push(root.node().is(true));
        while let Some(entry) = stack.pop() {
            let node = entry.node();
            if entry.is_negated() {
                order.push(node);
            } else if !std::mem::replace(&mut is_seen[node.index()], true) {
                stack.push(!entry);
                let start = stack.len();
                stack.extend(self.operands(node).iter().rev().map(|edge| edge.node().is(true)));
                stack[start..]
                    .sort_by_key(|&edge| Reverse((self.level(edge), depths[edge.node().index()])));
            }
        }
        order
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

#[cfg(test)]
mod tests {
    use crate::{Graph, Node};

    #[test]
    fn the_depth_first_order_ignores_the_order_of_creation() {
        for deep_is_older in [false, true] {
            let mut graph = Graph::new([0, 0, 0, 1]);
            let [a, b, c, inner] = [0, 1, 2, 3].map(|index| Node::of_variable(index).is(true));
            let (late, unused) = (graph.and([a, inner]), graph.and([a, c]));
            let base = graph.and([a, b]);
            if deep_is_older {
                graph.and([!base, c]);
            }
            let (shallow, deep) = (graph.and([b, c]), graph.and([!base, c]));
            let root = graph.and([!late, !shallow, !deep]);
            let mut order = graph.depth_first(root);
            assert!(!order.contains(&unused.node()));
            order.retain(|&node| graph.is_gate(node));
            assert_eq!(order, [shallow, base, deep, late, root].map(|gate| gate.node()));
        }
    }
}
