//! The moves made so far, and the values of nodes under them.

use qbf_graph::{Edge, Graph, Level, Node};

/// Gates are evaluated on demand. A value stays valid until the block of its level moves again,
/// so a change deep in the prefix costs nothing further out.
#[derive(Default)]
pub(crate) struct Play {
    /// By node: twice the number of the move under which it was evaluated, plus its value.
    values: Vec<u64>,
    /// By level: the number of its latest move.
    moves: Vec<u64>,
    clock: u64,
    stack: Vec<(Node, u32)>,
}

impl Play {
    pub fn new(graph: &Graph, levels: usize) -> Self {
        Self { values: vec![0; graph.len()], moves: vec![0; levels.max(1)], ..Self::default() }
    }

    /// Starts a move. Deeper levels are unusable until they have moved again.
    pub fn begin_move(&mut self, level: Level) {
        self.clock += 1;
        self.moves[level as usize] = self.clock;
    }

    /// The number of the level's latest move.
    pub fn move_number(&self, level: Level) -> u64 {
        self.moves[level as usize]
    }

    pub fn set(&mut self, variable: Node, value: bool) {
        if self.values.len() <= variable.index() {
            self.values.resize(variable.index() + 1, 0);
        }
        self.values[variable.index()] = value.into();
    }

    pub fn value_of(&self, variable: Node) -> bool {
        self.values[variable.index()] & 1 == 1
    }

    fn known(&self, graph: &Graph, edge: Edge) -> Option<bool> {
        let value = self.values[edge.node().index()];
        let is_current = value >> 1 == self.moves[graph.level(edge) as usize];
        (is_current || !graph.is_gate(edge.node())).then_some((value & 1 == 1) != edge.is_negated())
    }

    #[inline]
    pub fn holds(&mut self, graph: &Graph, edge: Edge) -> bool {
        if self.values.len() < graph.len() {
            self.values.resize(graph.len(), 0);
        }
        self.known(graph, edge)
            .unwrap_or_else(|| self.evaluate(graph, edge.node()) != edge.is_negated())
    }

    fn evaluate(&mut self, graph: &Graph, root: Node) -> bool {
        let (mut gate, mut next) = (root, 0);
        loop {
            let operands = graph.operands(gate);
            let mut state = Some(true);
            while let Some(&operand) = operands.get(next as usize) {
                state = self.known(graph, operand);
                if state != Some(true) {
                    break;
                }
                next += 1;
            }
            let Some(value) = state else {
                self.stack.push((gate, next));
                (gate, next) = (operands[next as usize].node(), 0);
                continue;
            };
            let number = self.move_number(graph.level(gate.is(true)));
            self.values[gate.index()] = number << 1 | u64::from(value);
            match self.stack.pop() {
                Some(parent) => (gate, next) = parent,
                None => return value,
            }
        }
    }
}
