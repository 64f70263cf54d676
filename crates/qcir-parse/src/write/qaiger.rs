//! Writes QAIGER.

use std::io::{self, Write};

use super::{lower, refuse_dependencies};
use crate::aiger::{Aiger, Port};
use crate::formula::{Formula, GateKind, Lit, Node, Quantifier};

/// Writes QAIGER as text, with the variables' own names.
pub fn qaiger(formula: &Formula, out: impl Write) -> io::Result<()> {
    refuse_dependencies(formula, "QAIGER")?;
    let formula = lower(formula);
    let code = |gates: &[u32], lit: Lit| {
        u32::from(lit.is_negated())
            ^ match lit.node() {
                Node::Var(var) => 2 * (var.index() as u32 + 1),
                Node::Gate(index) => gates[index],
            }
    };
    let (mut aiger, mut gates) = (Aiger::default(), Vec::new());
    let first_level =
        formula.prefix().first().is_some_and(|block| block.quantifier == Quantifier::Forall);
    for var in formula.vars() {
        let level = usize::from(first_level) + formula.block_of(var);
        aiger
            .inputs
            .push(Port::named(code(&[], var.into()), format!("{level} {}", formula.name(var))));
    }
    for gate in formula.gates() {
        let flip = u32::from(gate.kind == GateKind::Or);
        let operands = gate.operands.iter().map(|&operand| code(&gates, operand) ^ flip);
        let all = operands.reduce(|left, right| {
            aiger.ands.push([left, right]);
            2 * (aiger.inputs.len() + aiger.ands.len()) as u32
        });
        gates.push(all.unwrap_or(1) ^ flip);
    }
    aiger.outputs.push(Port { literal: code(&gates, formula.output()), name: None });
    super::circuit(&aiger, "aag", "", out)
}
