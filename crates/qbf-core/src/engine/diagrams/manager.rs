//! Reduced ordered binary decision diagrams with complemented edges (Bryant, 1986; Brace, Rudell
//! and Bryant, 1990). No library serves here, because the proof needs a record of every step.

use qbf_graph::{Edge, Node};
use qbf_sat::Stop;
use rustc_hash::FxHashMap;

/// A test of the atom at a position of the order, with the diagrams for false and for true.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Decision {
    pub position: u32,
    pub branches: [Edge; 2],
}

/// A diagram is an edge to one of the decisions, of which the first is the constant false.
pub(super) struct Manager {
    /// Each after its branches.
    pub decisions: Vec<Decision>,
    unique: FxHashMap<Decision, Node>,
    /// Two operands in order and their conjunction, each step after those for its branches.
    pub steps: Vec<([Edge; 2], Edge)>,
    /// The position of the step for two operands.
    known: FxHashMap<[Edge; 2], u32>,
    max_steps: usize,
}

impl Manager {
    pub fn new(max_steps: usize) -> Self {
        let decisions = vec![Decision { position: u32::MAX, branches: [Edge::FALSE; 2] }];
        let (unique, steps, known) = Default::default();
        Self { decisions, unique, steps, known, max_steps }
    }

    /// The position of the first test. Constants come after all atoms.
    pub fn position(&self, diagram: Edge) -> u32 {
        self.decisions[diagram.node().index()].position
    }

    /// What the diagram becomes for each value of an atom that does not come after its first test.
    pub fn cofactors(&self, diagram: Edge, position: u32) -> [Edge; 2] {
        match self.decisions[diagram.node().index()] {
            first if first.position == position => {
                first.branches.map(|branch| branch.negate_if(diagram.is_negated()))
            }
            _ => [diagram; 2],
        }
    }

    /// The branch for false is never stored negated, which makes each function's diagram unique.
    pub fn decide(&mut self, position: u32, [low, high]: [Edge; 2]) -> Edge {
        if low == high {
            return low;
        }
        let branches = [low, high].map(|branch| branch.negate_if(low.is_negated()));
        let node = self.unique.entry(Decision { position, branches }).or_insert_with_key(|&new| {
            self.decisions.push(new);
            Node::from_index(self.decisions.len() - 1)
        });
        node.is(!low.is_negated())
    }

    /// The position of the step that conjoined two diagrams. `None` if that took no step.
    pub fn step_of(&self, left: Edge, right: Edge) -> Option<usize> {
        self.known.get(&[left.min(right), left.max(right)]).map(|&step| step as usize)
    }

    /// `None` once the steps are used up, or the call is stopped. This recurses once for each atom.
    pub fn and(&mut self, left: Edge, right: Edge, stop: &Stop) -> Option<Edge> {
        let operands @ [older, newer] = [left.min(right), left.max(right)];
        if older == Edge::FALSE || older == !newer {
            return Some(Edge::FALSE);
        } else if older == Edge::TRUE || older == newer {
            return Some(newer);
        } else if let Some(step) = self.step_of(older, newer) {
            return Some(self.steps[step].1);
        } else if self.steps.len() >= self.max_steps {
            return None;
        }
        let position = self.position(older).min(self.position(newer));
        let [left, right] = operands.map(|operand| self.cofactors(operand, position));
        let branches = [self.and(left[0], right[0], stop)?, self.and(left[1], right[1], stop)?];
        let result = self.decide(position, branches);
        self.known.insert(operands, self.steps.len() as u32);
        self.steps.push((operands, result));
        // Reading the clock takes as long as a step.
        (!self.steps.len().is_multiple_of(1024) || stop.check().is_ok()).then_some(result)
    }
}
