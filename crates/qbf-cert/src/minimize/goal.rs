//! The winner's goal as a graph of its own, so that no change to a circuit can touch it.

use qcir_parse::{Formula, GateKind, Node, Quantifier};

use super::oracle::{Signature, both, signed};
use crate::aig::{Aig, Lit};
use crate::circuit::Circuit;

/// The graph's inputs are the circuit's inputs, and then its outputs.
pub(super) struct Goal {
    aig: Aig,
    root: Lit,
}

impl Goal {
    pub fn new(formula: &Formula, circuit: &Circuit) -> Self {
        let mut aig = Aig::new(formula.vars().len());
        let mut vars = vec![Lit::FALSE; aig.inputs];
        for (var, node) in circuit.input_vars.iter().chain(&circuit.output_vars).zip(1..) {
            vars[var.index()] = Lit::of(node);
        }
        let lit = |gates: &[Lit], lit: qcir_parse::Lit| match lit.node() {
            Node::Var(var) => vars[var.index()].negate_if(lit.is_negated()),
            Node::Gate(index) => gates[index].negate_if(lit.is_negated()),
        };
        let mut gates = Vec::new();
        for gate in formula.gates() {
            let operands: Vec<Lit> =
                gate.operands.iter().map(|&operand| lit(&gates, operand)).collect();
            gates.push(match gate.kind {
                GateKind::And => {
                    operands.iter().fold(Lit::TRUE, |all, &operand| aig.and(all, operand))
                }
                GateKind::Or => {
                    !operands.iter().fold(Lit::TRUE, |all, &operand| aig.and(all, !operand))
                }
                GateKind::Xor => aig.ite(operands[0], !operands[1], operands[1]),
                GateKind::Ite => aig.ite(operands[0], operands[1], operands[2]),
            });
        }
        let root = lit(&gates, formula.output()).negate_if(circuit.winner == Quantifier::Forall);
        Self { aig, root }
    }

    /// The literal of the circuit's graph that says these outputs win the play.
    pub fn copy_into(&self, aig: &mut Aig, outputs: &[Lit]) -> Lit {
        let mut images: Vec<Lit> =
            (0..=aig.inputs).map(Lit::of).chain(outputs.iter().copied()).collect();
        for (_, [left, right]) in self.aig.gates() {
            images.push(aig.and(left.through(&images), right.through(&images)));
        }
        self.root.through(&images)
    }

    /// The plays that are won, given the values of the circuit's inputs and outputs in them.
    pub fn simulate(&self, play: impl Iterator<Item = Signature>) -> Signature {
        let mut values: Vec<Signature> =
            std::iter::once(Signature::default()).chain(play).collect();
        for (_, operands) in self.aig.gates() {
            let [left, right] = operands.map(|operand| signed(values[operand.node()], operand));
            values.push(both(left, right));
        }
        signed(values[self.root.node()], self.root)
    }
}
