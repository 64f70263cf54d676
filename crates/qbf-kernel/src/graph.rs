//! The nodes that a proof speaks of: the constant, the variables, and conjunctions of older nodes.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::edge::Edge;

/// Gates are only ever added at the end, or removed from there.
pub struct Graph {
    /// By node, and one more: where its operands start.
    starts: Vec<u32>,
    pub(crate) operands: Vec<Edge>,
    /// By node: the greatest level of a variable below it.
    levels: Vec<u32>,
    /// Gates by their operands, each with its hash.
    table: HashTable<(u32, Edge)>,
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Graph {
    pub(crate) fn with_variables(count: usize) -> Self {
        let (starts, levels) = (vec![0; count + 2], vec![0; count + 1]);
        Self { starts, operands: Vec::new(), levels, table: HashTable::new() }
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.levels.len()
    }

    /// None for the constant and the variables, and at least one for a gate.
    #[inline]
    pub fn operands(&self, node: usize) -> &[Edge] {
        &self.operands[self.starts[node] as usize..self.starts[node + 1] as usize]
    }

    pub(crate) fn level(&self, edge: Edge) -> u32 {
        self.levels[edge.node()]
    }

    /// Gives these variables their levels, and all others level 0.
    pub fn set_levels(&mut self, variables: &[(Edge, u32)]) {
        self.levels.fill(0);
        variables.iter().for_each(|&(variable, level)| self.levels[variable.node()] = level);
        for node in 0..self.nodes() {
            let levels = self.operands(node).iter().map(|&operand| self.level(operand));
            self.levels[node] = levels.max().unwrap_or(self.levels[node]);
        }
    }

    /// A new gate, which no other is merged with. The operands are sorted and at least one.
    pub fn push(&mut self, operands: &[Edge]) -> Edge {
        self.levels.push(operands.iter().map(|&operand| self.level(operand)).max().unwrap_or(0));
        self.operands.extend(operands);
        self.starts.push(self.operands.len().try_into().expect("a graph within its limits"));
        Edge::to(self.nodes() - 1)
    }

    /// The gate with exactly these operands, which are sorted and at least one.
    pub fn intern(&mut self, operands: &[Edge]) -> Edge {
        let hash = FxBuildHasher.hash_one(operands) as u32;
        let is_same = |it: &(u32, Edge)| it.0 == hash && self.operands(it.1.node()) == operands;
        if let Some(&(_, gate)) = self.table.find(spread(hash), is_same) {
            return gate;
        }
        let gate = self.push(operands);
        self.table.insert_unique(spread(hash), (hash, gate), |&(hash, _)| spread(hash));
        gate
    }

    /// Removes all but the first so many nodes.
    pub fn truncate(&mut self, nodes: usize) {
        for node in nodes..self.nodes() {
            let hash = spread(FxBuildHasher.hash_one(self.operands(node)) as u32);
            if let Ok(entry) = self.table.find_entry(hash, |&(_, gate)| gate.node() == node) {
                entry.remove();
            }
        }
        self.operands.truncate(self.starts[nodes] as usize);
        self.starts.truncate(nodes + 1);
        self.levels.truncate(nodes);
    }
}
