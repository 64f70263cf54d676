//! A hashed and-inverter graph with constants folded.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use qbf_kernel::Edge;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
struct Node {
    /// In rising order; both false for the constant and the inputs.
    operands: [Edge; 2],
    parents: u32,
    /// The gates whose larger operand is this node form a list, ended by 0.
    first_parent: u32,
    next_sibling: u32,
}

impl Node {
    const LEAF: Self =
        Self { operands: [Edge::FALSE; 2], parents: 0, first_parent: 0, next_sibling: 0 };
}

pub(super) struct Graph {
    inputs: usize,
    nodes: Vec<Node>,
    gates: FxHashMap<[Edge; 2], Edge>,
    /// By edge, and all false between calls of [`Self::and_all`].
    marks: Vec<bool>,
}

impl Graph {
    /// How many parents of an operand [`Self::and_all`] looks at.
    const PARENTS_TRIED: usize = 16;
    /// How many nodes [`Self::are_contradictory`] looks at.
    const CONJUNCTS_TRIED: usize = 1000;

    pub fn with_inputs(inputs: usize) -> Self {
        Self {
            inputs,
            nodes: vec![Node::LEAF; 1 + inputs],
            gates: FxHashMap::default(),
            marks: Vec::new(),
        }
    }

    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// `None` for the constant and the inputs.
    pub fn operands(&self, node: usize) -> Option<[Edge; 2]> {
        (node > self.inputs).then(|| self.nodes[node].operands)
    }

    pub fn is_shared(&self, node: usize) -> bool {
        self.nodes[node].parents > 1
    }

    pub fn and(&mut self, left: Edge, right: Edge) -> Edge {
        let (low, high) = (left.min(right), left.max(right));
        if low == Edge::FALSE || low == !high {
            return Edge::FALSE;
        }
        if low == Edge::TRUE || low == high {
            return high;
        }
        *self.gates.entry([low, high]).or_insert_with(|| {
            let node = self.nodes.len();
            let next_sibling =
                std::mem::replace(&mut self.nodes[high.node()].first_parent, node as u32);
            self.nodes[low.node()].parents += 1;
            self.nodes[high.node()].parents += 1;
            self.nodes.push(Node { operands: [low, high], next_sibling, ..Node::LEAF });
            Edge::to(node)
        })
    }

    pub fn ite(&mut self, condition: Edge, then: Edge, otherwise: Edge) -> Edge {
        if then == otherwise {
            return then;
        }
        let (first, second) = (self.and(condition, then), self.and(!condition, otherwise));
        !self.and(!first, !second)
    }

    /// Signs are taken out, so that all spellings of one exclusive or meet.
    pub fn xor(&mut self, left: Edge, right: Edge) -> Edge {
        let (a, b) = (Edge::to(left.node()), Edge::to(right.node()));
        self.ite(a, !b, b).negate_if(left.is_negated() != right.is_negated())
    }

    /// The conjunction, bracketed so that it reuses gates that exist. A certificate holds many of
    /// the formula's wide gates, split in an order of its own.
    pub fn and_all(&mut self, operands: impl IntoIterator<Item = Edge>) -> Edge {
        let mut operands: Vec<Edge> =
            operands.into_iter().filter(|&edge| edge != Edge::TRUE).collect();
        operands.sort_unstable();
        if operands.first() == Some(&Edge::FALSE)
            || operands.windows(2).any(|pair| pair[0] == !pair[1])
        {
            return Edge::FALSE;
        }
        if operands.len() > 2 {
            operands = self.pair_up(operands);
        }
        operands.into_iter().fold(Edge::TRUE, |all, operand| self.and(all, operand))
    }

    /// Whether the edges plainly cannot all hold: one denies a conjunction that the others spell
    /// out, or a conjunct of the other of two. So are the clauses that define a gate, once a
    /// certificate has put in the gate itself.
    pub fn are_contradictory(&self, edges: &mut [Edge]) -> bool {
        edges.sort_unstable();
        // The gate is younger than its operands.
        let Some((&gate, others)) = edges.split_last() else { return false };
        let is_given = |edge: Edge| others.binary_search(&edge).is_ok();
        let (mut stack, mut steps) = (vec![Edge::to(gate.node())], 0);
        while let Some(edge) = stack.pop() {
            steps += 1;
            if !gate.is_negated() && is_given(!edge) {
                return true;
            } else if gate.is_negated() && is_given(edge) {
                continue;
            }
            match self.operands(edge.node()).filter(|_| !edge.is_negated()) {
                _ if steps > Self::CONJUNCTS_TRIED + 2 * others.len() => return false,
                Some(operands) => stack.extend(operands),
                None if gate.is_negated() => return false,
                None => {}
            }
        }
        gate.is_negated()
    }

    /// Replaces two operands by their existing conjunction for as long as one is found.
    fn pair_up(&mut self, operands: Vec<Edge>) -> Vec<Edge> {
        self.marks.resize(2 * self.nodes.len(), false);
        let mut waiting: BinaryHeap<_> = operands.into_iter().map(Reverse).collect();
        let mut single = Vec::new();
        while let Some(Reverse(high)) = waiting.pop() {
            if self.marks[high.index()] {
                continue;
            }
            let first = self.nodes[high.node()].first_parent as usize;
            let parents = std::iter::successors(Some(first), |&node| {
                Some(self.nodes[node].next_sibling as usize)
            });
            let found =
                parents.take_while(|&node| node != 0).take(Self::PARENTS_TRIED).find(|&node| {
                    let [low, other] = self.nodes[node].operands;
                    other == high && self.marks[low.index()]
                });
            if let Some(node) = found {
                self.marks[self.nodes[node].operands[0].index()] = false;
                waiting.push(Reverse(Edge::to(node)));
            } else {
                self.marks[high.index()] = true;
                single.push(high);
            }
        }
        single.retain(|edge| std::mem::take(&mut self.marks[edge.index()]));
        single
    }

    /// Edges whose conjunction is `edge`, found by opening the gates that `may_open` allows.
    pub fn conjuncts(&self, edge: Edge, mut may_open: impl FnMut(usize) -> bool) -> Vec<Edge> {
        let (mut conjuncts, mut stack) = (Vec::new(), vec![edge]);
        while let Some(edge) = stack.pop() {
            match self.operands(edge.node()) {
                Some(operands) if !edge.is_negated() && may_open(edge.node()) => {
                    stack.extend(operands)
                }
                _ => conjuncts.push(edge),
            }
        }
        conjuncts.sort_unstable();
        conjuncts.dedup();
        conjuncts
    }

    /// The nodes that the roots reach, in rising order. The constant is always among them.
    pub fn cone(&self, roots: impl IntoIterator<Item = Edge>) -> Vec<usize> {
        let mut reached = vec![false; self.len()];
        roots.into_iter().chain([Edge::FALSE]).for_each(|root| reached[root.node()] = true);
        for node in (0..self.len()).rev() {
            if reached[node] {
                self.nodes[node].operands.iter().for_each(|operand| reached[operand.node()] = true);
            }
        }
        (0..self.len()).filter(|&node| reached[node]).collect()
    }
}

/// An edge's values in 64 assignments, given those of each node.
pub(super) fn word(edge: Edge, words: &[u64]) -> u64 {
    words[edge.node()] ^ u64::from(edge.is_negated()).wrapping_neg()
}
