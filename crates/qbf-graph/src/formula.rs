//! The matrix of a formula as a graph. The checker builds the same gates in the same order, and
//! proofs name them by that order.

use qcir_parse::{Formula, GateKind, Lit};

use crate::edge::{Edge, Level, Node};
use crate::graph::Graph;

impl Graph {
    /// The graph and its edge for the matrix. A variable's level is the position of its block.
    pub fn of_formula(formula: &Formula) -> (Self, Edge) {
        let (graph, edge) = Self::of_gates(formula);
        (graph, edge(formula.output()))
    }

    /// The same graph, and the edge of each literal of the formula.
    pub fn of_gates(formula: &Formula) -> (Self, impl Fn(Lit) -> Edge + use<>) {
        let mut graph = Self::new(formula.vars().map(|var| formula.block_of(var) as Level));
        let edge = |gates: &[Edge], lit: Lit| {
            match lit.node() {
                qcir_parse::Node::Var(var) => Node::of_variable(var.index()).is(true),
                qcir_parse::Node::Gate(index) => gates[index],
            }
            .negate_if(lit.is_negated())
        };
        let (mut gates, mut operands) = (Vec::with_capacity(formula.gates().len()), Vec::new());
        for gate in formula.gates() {
            operands.clear();
            operands.extend(gate.operands.iter().map(|&lit| edge(&gates, lit)));
            gates.push(graph.gate(gate.kind, &mut operands));
        }
        (graph, move |lit| edge(&gates, lit))
    }

    /// A gate of a formula. The operands are left in any state.
    pub fn gate(&mut self, kind: GateKind, operands: &mut [Edge]) -> Edge {
        match kind {
            GateKind::And => self.and_in_place(operands),
            GateKind::Or => {
                operands.iter_mut().for_each(|operand| *operand = !*operand);
                !self.and_in_place(operands)
            }
            GateKind::Xor => self.xor(operands[0], operands[1]),
            GateKind::Ite => self.ite(operands[0], operands[1], operands[2]),
        }
    }
}
