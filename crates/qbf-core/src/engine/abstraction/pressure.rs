//! Outer moves that leave the inner player little to rely on.
//!
//! The SAT solver proposes any move that escapes the guards so far, and most of those are easy to
//! answer. Where few moves win, it takes long to come across one. So each leaf of the inner block gets
//! a weight, by how often an answer has relied on it, and hill climbing looks for a move under which
//! the heavy leaves fail. The abstraction still has to allow the move, so proofs know nothing of this.

use fastrand::Rng;
use qbf_graph::{Edge, Graph, Node};
use qbf_sat::Stop;

use crate::budgets::CANDIDATES;
use crate::game::Play;

/// How far one answer moves a weight, so that about the last ten count and the moves keep changing.
const LEARNING_RATE: f32 = 0.1;

pub(super) struct Pressure {
    /// Each leaf in both signs, with the share of the answers that relied on it where it held.
    weights: Vec<(Edge, f32)>,
    /// The nodes that the leaves read.
    variables: Vec<Node>,
    gates: Vec<Node>,
    /// By node: its value in 64 moves.
    words: Vec<u64>,
    rng: Rng,
    /// The ticks of all climbs.
    pub work: u64,
}

impl Pressure {
    pub fn new(graph: &Graph, leaves: impl Iterator<Item = Node>, seed: u64) -> Self {
        let edges: Vec<Edge> = leaves.flat_map(|leaf| [leaf.is(true), leaf.is(false)]).collect();
        let (gates, variables) = graph.cone(&edges).iter().partition(|&&node| graph.is_gate(node));
        Self {
            weights: edges.into_iter().map(|edge| (edge, 1.0)).collect(),
            variables,
            gates,
            words: vec![0; graph.len()],
            rng: Rng::with_seed(seed),
            work: 0,
        }
    }

    /// Learns from the guard of the answer to the current move.
    pub fn note(&mut self, graph: &Graph, play: &mut Play, guard: &[Edge]) {
        let mut guard = guard.to_vec();
        guard.sort_unstable();
        for (edge, weight) in self.weights.iter_mut().filter(|(edge, _)| play.holds(graph, *edge)) {
            *weight += LEARNING_RATE * (f32::from(guard.binary_search(edge).is_ok()) - *weight);
        }
    }

    /// The literals of a move, in a random order.
    pub fn climb(&mut self, graph: &Graph, stop: &Stop) -> Vec<Edge> {
        let mut literals = Vec::from_iter(self.variables.iter().map(|it| it.is(self.rng.bool())));
        for _ in 0..CANDIDATES.min(literals.len()) {
            // Move 0 stays as it is, and each of the others has one variable flipped.
            let flipped: [usize; 64] = std::array::from_fn(|_| self.rng.usize(..literals.len()));
            for literal in &literals {
                self.words[literal.node().index()] = literal.mask(u64::MAX);
            }
            (1..64).for_each(|at| self.words[literals[flipped[at]].node().index()] ^= 1 << at);
            let changes = self.changes(graph, stop);
            match (0..64).min_by(|&one, &other| changes[one].total_cmp(&changes[other])) {
                Some(best @ 1..) => literals[flipped[best]] = !literals[flipped[best]],
                _ => break,
            }
        }
        self.rng.shuffle(&mut literals);
        literals
    }

    /// By move: how much more the leaves that hold weigh than in move 0.
    fn changes(&mut self, graph: &Graph, stop: &Stop) -> [f32; 64] {
        let work = (2 * self.gates.len() + self.weights.len() + self.variables.len()) as u64 + 64;
        self.work += work;
        stop.charge(work);
        for &gate in &self.gates {
            self.words[gate.index()] = graph.word_of(gate, &self.words).unwrap_or(0);
        }
        let mut changes = [0.0; 64];
        for &(edge, weight) in &self.weights {
            let word = edge.mask(self.words[edge.node().index()]);
            let (mut others, change) =
                if word & 1 == 1 { (!word, -weight) } else { (word, weight) };
            while others != 0 {
                changes[others.trailing_zeros() as usize] += change;
                others &= others - 1;
            }
        }
        changes
    }
}
