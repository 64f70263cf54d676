//! The matrix of a formula as a graph. The checker builds the same gates in the same order, and
//! proofs name them by that order.

use qcir_parse::{Formula, GateKind, Lit};

use crate::edge::{Edge, Level, Node};
use crate::graph::Graph;

impl Graph {
    /// The graph and its edge for the matrix. A variable's level is the position of its block.
    pub fn of_formula(formula: &Formula) -> (Self, Edge) {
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
            let is_or = gate.kind == GateKind::Or;
            operands.clear();
            operands.extend(gate.operands.iter().map(|&lit| edge(&gates, lit).negate_if(is_or)));
            gates.push(match gate.kind {
                GateKind::And | GateKind::Or => graph.and_in_place(&mut operands).negate_if(is_or),
                GateKind::Xor => graph.xor(operands[0], operands[1]),
                GateKind::Ite => graph.ite(operands[0], operands[1], operands[2]),
            });
        }
        let matrix = edge(&gates, formula.output());
        (graph, matrix)
    }
}
