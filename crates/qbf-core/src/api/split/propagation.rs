//! Unit propagation on the gates of a matrix, which tells how much a value would simplify it.
//!
//! It ignores the quantifiers. That is safe, because it only ranks variables that may all be split on.

use qbf_graph::{Edge, Graph, Node};

pub(super) struct Propagation<'a> {
    graph: &'a Graph,
    /// By edge: the gates that have it as an operand.
    readers: Vec<Vec<Node>>,
    /// By edge: whether it is known to hold.
    holds: Vec<bool>,
    /// By gate: its operands that are not among the first `done` edges of the trail.
    open: Vec<usize>,
    trail: Vec<Edge>,
    done: usize,
    has_conflict: bool,
}

impl<'a> Propagation<'a> {
    /// Assumes the conjunction at the top of the matrix, which holds the rules of the game.
    pub fn new(graph: &'a Graph, matrix: Edge) -> Self {
        let mut readers = vec![Vec::new(); 2 * graph.len()];
        for gate in graph.cone(&[matrix]) {
            for operand in graph.operands(gate) {
                readers[operand.code() as usize].push(gate);
            }
        }
        let mut this = Self {
            graph,
            readers,
            holds: vec![false; 2 * graph.len()],
            open: graph.nodes().map(|node| graph.operands(node).len()).collect(),
            trail: Vec::new(),
            done: 0,
            has_conflict: false,
        };
        if !this.assume(matrix.node().is(true)) {
            this.undo(0);
        }
        this
    }

    /// How many gates have the variable as an operand, or 0 if its value is forced.
    pub fn uses(&self, variable: Node) -> usize {
        let literal = variable.is(true);
        if self.holds(literal) || self.holds(!literal) { 0 } else { self.reach(literal) }
    }

    /// How many operands of gates the literal decides. `None` if it contradicts what is assumed.
    pub fn gain(&mut self, literal: Edge) -> Option<usize> {
        let start = self.trail.len();
        let is_possible = self.assume(literal);
        let gain = self.trail[start..].iter().map(|&edge| self.reach(edge)).sum();
        self.undo(start);
        is_possible.then_some(gain)
    }

    fn reach(&self, edge: Edge) -> usize {
        self.readers[edge.code() as usize].len() + self.readers[(!edge).code() as usize].len()
    }

    fn holds(&self, edge: Edge) -> bool {
        self.holds[edge.code() as usize]
    }

    fn set(&mut self, edge: Edge) {
        if self.holds(!edge) {
            self.has_conflict = true;
        } else if !std::mem::replace(&mut self.holds[edge.code() as usize], true) {
            self.trail.push(edge);
        }
    }

    /// Whether the edge and all that follows from it are free of conflicts.
    fn assume(&mut self, edge: Edge) -> bool {
        let graph = self.graph;
        self.has_conflict = false;
        self.set(edge);
        while let Some(&edge) = self.trail.get(self.done).filter(|_| !self.has_conflict) {
            self.done += 1;
            if graph.is_and(edge) {
                graph.operands(edge.node()).iter().for_each(|&operand| self.set(operand));
            } else if graph.is_gate(edge.node()) {
                self.examine(edge.node());
            }
            let (own, opposite) = (edge.code() as usize, (!edge).code() as usize);
            for position in 0..self.readers[own].len() {
                let gate = self.readers[own][position];
                self.open[gate.index()] -= 1;
                self.examine(gate);
            }
            for position in 0..self.readers[opposite].len() {
                self.set(self.readers[opposite][position].is(false));
            }
        }
        !self.has_conflict
    }

    /// A gate holds if all operands do, and the last open operand of a false gate is false.
    fn examine(&mut self, gate: Node) {
        match self.open[gate.index()] {
            0 => self.set(gate.is(true)),
            1 if self.holds(gate.is(false)) => {
                let mut operands = self.graph.operands(gate).iter();
                if let Some(&last) = operands.find(|&&operand| !self.holds(operand)) {
                    self.set(!last);
                }
            }
            _ => {}
        }
    }

    fn undo(&mut self, len: usize) {
        for edge in &self.trail[len..self.done] {
            self.readers[edge.code() as usize].iter().for_each(|gate| self.open[gate.index()] += 1);
        }
        self.trail.drain(len..).for_each(|edge| self.holds[edge.code() as usize] = false);
        self.done = len;
    }
}
