//! The nodes that a proof speaks of: the constant, the variables, and conjunctions of older nodes.
//!
//! Soundness needs one thing of this module: [`Graph::and`] returns an edge that equals the
//! conjunction of its operands in every play. Which of the many such edges it returns is part of
//! the format, since a proof names the results.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use qcir_parse::{Formula, GateKind, Lit, Node};
use rustc_hash::FxBuildHasher;

use crate::edge::Edge;

/// [`Graph::simplify`] looks into operands of at most this width.
const NARROW: usize = 4;
/// Nodes and operands stay far enough below 2^32 that a substitution cannot pass it.
const MAX_SIZE: usize = 1 << 29;

pub(super) struct Graph {
    /// By node, and one more: where its operands start.
    starts: Vec<u32>,
    operands: Vec<Edge>,
    /// By node: the greatest level of a variable below it.
    levels: Vec<u32>,
    /// Gates by their operands, each with its hash.
    table: HashTable<(u32, Edge)>,
}

fn hash_of(operands: &[Edge]) -> u32 {
    FxBuildHasher.hash_one(operands) as u32
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Graph {
    pub fn with_variables(count: usize) -> Self {
        let (starts, levels) = (vec![0; count + 2], vec![0; count + 1]);
        Self { starts, operands: Vec::new(), levels, table: HashTable::new() }
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.levels.len()
    }

    pub fn has_room(&self) -> bool {
        self.len() + self.operands.len() < MAX_SIZE
    }

    /// None for the constant and the variables, and at least one for a gate.
    #[inline]
    pub fn operands(&self, node: usize) -> &[Edge] {
        &self.operands[self.starts[node] as usize..self.starts[node + 1] as usize]
    }

    /// Whether the edge is a conjunction that was made with this operand.
    pub fn has_operand(&self, gate: Edge, operand: Edge) -> bool {
        !gate.is_negated() && self.operands(gate.node()).binary_search(&operand).is_ok()
    }

    pub fn level(&self, edge: Edge) -> u32 {
        self.levels[edge.node()]
    }

    /// Gives these variables their levels, and all others level 0.
    pub fn set_levels(&mut self, variables: &[(usize, u32)]) {
        self.levels.fill(0);
        variables.iter().for_each(|&(node, level)| self.levels[node] = level);
        for node in 0..self.len() {
            let levels = self.operands(node).iter().map(|&operand| self.level(operand));
            self.levels[node] = levels.max().unwrap_or(self.levels[node]);
        }
    }

    /// A new gate, which no other is merged with. The operands are sorted and at least one.
    pub fn push(&mut self, operands: &[Edge]) -> Edge {
        self.levels.push(operands.iter().map(|&operand| self.level(operand)).max().unwrap_or(0));
        self.operands.extend(operands);
        self.starts.push(self.operands.len().try_into().expect("a graph within its limits"));
        Edge::to(self.len() - 1)
    }

    /// The gate with exactly these operands, which are sorted and at least one.
    pub fn intern(&mut self, operands: &[Edge]) -> Edge {
        let hash = hash_of(operands);
        let is_same =
            |&(other, gate): &(u32, Edge)| other == hash && self.operands(gate.node()) == operands;
        if let Some(&(_, gate)) = self.table.find(spread(hash), is_same) {
            return gate;
        }
        let gate = self.push(operands);
        self.table.insert_unique(spread(hash), (hash, gate), |&(hash, _)| spread(hash));
        gate
    }

    /// Removes all nodes but the first `len`.
    pub fn truncate(&mut self, len: usize) {
        for node in len..self.len() {
            let hash = spread(hash_of(self.operands(node)));
            if let Ok(entry) = self.table.find_entry(hash, |&(_, gate)| gate.node() == node) {
                entry.remove();
            }
        }
        self.operands.truncate(self.starts[len] as usize);
        self.starts.truncate(len + 1);
        self.levels.truncate(len);
    }

    /// The conjunction of the operands, which are left in any state. Three or more are bracketed by
    /// level: the outermost form a gate, which joins those of the next level, and so on.
    pub fn and(&mut self, operands: &mut [Edge]) -> Edge {
        let Some(operands) = self.simplify(operands) else { return Edge::FALSE };
        if operands.len() <= 2
            || operands.iter().all(|&edge| self.level(edge) == self.level(operands[0]))
        {
            return self.conjoin(operands);
        }
        operands.sort_unstable_by_key(|&edge| self.level(edge));
        let mut start = 0;
        for end in 2..=operands.len() {
            if operands
                .get(end)
                .is_none_or(|&next| self.level(next) != self.level(operands[end - 1]))
            {
                let layer = self.simplify(&mut operands[start..end]);
                operands[end - 1] = layer.map_or(Edge::FALSE, |layer| self.conjoin(layer));
                start = end - 1;
            }
        }
        operands[start]
    }

    fn conjoin(&mut self, operands: &[Edge]) -> Edge {
        match operands {
            [] => Edge::TRUE,
            &[only] => only,
            _ => self.intern(operands),
        }
    }

    /// Sorted operands with the same conjunction. `None` if that is false.
    fn simplify<'a>(&self, operands: &'a mut [Edge]) -> Option<&'a mut [Edge]> {
        operands.sort_unstable();
        let mut len = 0;
        for index in 0..operands.len() {
            let (edge, kept) = (operands[index], &operands[..len]);
            let is_kept = |edge: Edge| kept.binary_search(&edge).is_ok();
            // The value that the kept operands give the node, if they plainly give it one.
            let value = match self.operands(edge.node()) {
                _ if edge.node() == 0 => Some(false),
                _ if kept.last().is_some_and(|last| last.node() == edge.node()) => {
                    Some(!kept[len - 1].is_negated())
                }
                inner if len == 0 || inner.is_empty() || inner.len() > NARROW => None,
                inner if inner.iter().any(|&edge| is_kept(!edge)) => Some(false),
                inner => {
                    (edge.is_negated() && inner.iter().all(|&edge| is_kept(edge))).then_some(true)
                }
            };
            match value {
                Some(value) if value == edge.is_negated() => return None,
                Some(_) => {}
                None => (operands[len], len) = (edge, len + 1),
            }
        }
        Some(&mut operands[..len])
    }

    /// Adds the gates of a formula whose variables are those of the graph, and returns its matrix.
    pub fn add_matrix(&mut self, formula: &Formula) -> Edge {
        let edge = |gates: &[Edge], lit: Lit| match lit.node() {
            Node::Var(var) => Edge::input(var.index()).negate_if(lit.is_negated()),
            Node::Gate(index) => gates[index].negate_if(lit.is_negated()),
        };
        let (mut gates, mut operands) = (Vec::with_capacity(formula.gates().len()), Vec::new());
        for gate in formula.gates() {
            let is_or = gate.kind == GateKind::Or;
            operands.clear();
            operands.extend(gate.operands.iter().map(|&lit| edge(&gates, lit).negate_if(is_or)));
            gates.push(match gate.kind {
                GateKind::And | GateKind::Or => self.and(&mut operands).negate_if(is_or),
                GateKind::Ite => self.ite(operands[0], operands[1], operands[2]),
                GateKind::Xor => {
                    let [first, second] = [0, 1].map(|at| Edge::to(operands[at].node()));
                    let is_negated = operands[0].is_negated() != operands[1].is_negated();
                    self.ite(first, !second, second).negate_if(is_negated)
                }
            });
        }
        edge(&gates, formula.output())
    }

    fn ite(&mut self, condition: Edge, then: Edge, otherwise: Edge) -> Edge {
        if then == otherwise {
            return then;
        }
        let cases = [self.and(&mut [condition, then]), self.and(&mut [!condition, otherwise])];
        !self.and(&mut cases.map(|case| !case))
    }

    /// The gates that an edge reaches, in order.
    pub fn gates_below(&self, root: Edge) -> Vec<Edge> {
        let mut is_reached = vec![false; self.len()];
        is_reached[root.node()] = true;
        for node in (0..self.len()).rev() {
            for operand in self.operands(node) {
                is_reached[operand.node()] |= is_reached[node];
            }
        }
        let is_gate = |&node: &usize| is_reached[node] && !self.operands(node).is_empty();
        (0..self.len()).filter(is_gate).map(Edge::to).collect()
    }
}
