//! Testing a clause by unit propagation, over the facts and the definitions of a few gates.

use crate::{edge::Edge, facts::Facts, graph::Graph, values::Values};

/// What one step may use beyond the facts.
#[derive(Default)]
pub struct Window {
    /// Gates, whose definitions propagate in all directions.
    pub gates: Vec<Edge>,
    /// Conjunctions, each with one of its operands.
    pub operands: Vec<[Edge; 2]>,
    /// Edges whose two values are tried in turn.
    pub splits: Vec<Edge>,
}

impl Facts {
    /// Whether the clause follows by propagation, in each case of the window's splits.
    pub fn implies(&mut self, graph: &Graph, window: &Window, clause: &[Edge]) -> bool {
        self.suppose_false(clause, |facts| facts.all_conflict(graph, window, &window.splits))
    }

    pub fn implies_equal(&mut self, graph: &Graph, window: &Window, [a, b]: [Edge; 2]) -> bool {
        self.implies(graph, window, &[!a, b]) && self.implies(graph, window, &[a, !b])
    }

    fn all_conflict(&mut self, graph: &Graph, window: &Window, splits: &[Edge]) -> bool {
        !self.propagate(graph, window)
            || splits.iter().position(|&edge| self.values.is_open(edge)).is_some_and(|at| {
                let rest = |facts: &mut Self| facts.all_conflict(graph, window, &splits[at + 1..]);
                [splits[at], !splits[at]].iter().all(|&case| self.suppose_false(&[case], rest))
            })
    }

    /// Returns false on a conflict. That tends to be in the window, while one value can run through
    /// thousands of clauses. So the two take turns, and each turn of the clauses is twice as long.
    pub fn propagate(&mut self, graph: &Graph, window: &Window) -> bool {
        let (values, mut turn) =
            (&mut self.values, 16 + window.gates.len() + window.operands.len());
        loop {
            // Forwards and then backwards, so that values run both up and down a chain of gates.
            let mut gates = window.gates.iter().chain(window.gates.iter().rev());
            let mut operands = window.operands.iter().chain(window.operands.iter().rev());
            let len = values.trail.len();
            if !gates.all(|gate| apply(values, Edge::to(gate.node()), graph.operands(gate.node())))
                || !operands.all(|&[gate, operand]| {
                    (!values.holds(gate) || values.assign(operand))
                        && (!values.holds(!operand) || values.assign(!gate))
                })
                || !self.clauses.propagate(values, turn, |_, _| ())
            {
                return false;
            } else if values.trail.len() == len && values.propagated == len {
                return true;
            }
            turn = turn.saturating_mul(2);
        }
    }
}

/// Draws what follows from a gate being the conjunction of its operands. Returns false on a conflict.
fn apply(values: &mut Values, gate: Edge, operands: &[Edge]) -> bool {
    if operands.is_empty() || values.holds(gate) {
        return operands.iter().all(|&operand| values.assign(operand));
    }
    let (mut open, mut last) = (0, Edge::TRUE);
    for operand in operands.iter().map(|&operand| values.find(operand)) {
        if values.is_true[(!operand).index()] {
            return values.assign(!gate);
        } else if !values.is_true[operand.index()] {
            (open, last) = (open + 1, operand);
        }
    }
    match open {
        0 => values.assign(gate),
        1 if values.holds(!gate) => values.assign(!last),
        _ => true,
    }
}
