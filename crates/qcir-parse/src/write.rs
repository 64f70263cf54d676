//! Writes formulas. Every writer makes many small writes, so give it a buffered destination.

mod aiger;
mod dot;
mod numbering;
mod qaiger;
mod qcir;
mod qdimacs;
mod verilog;

pub use aiger::circuit;
pub use dot::{aiger_dot, dot};
pub use qaiger::qaiger;
pub use qcir::{named_qcir, portable_qcir, qcir};
pub use qdimacs::qdimacs;
pub use verilog::verilog;

use std::borrow::Cow;
use std::io;

use crate::formula::{Formula, GateKind, Gates, Lit, Node, Quantifier, Var};

/// The same formula with `and` and `or` only, and with a gate as output.
fn lower(formula: &Formula) -> Cow<'_, Formula> {
    let is_gate = |lit: Lit| matches!(lit.node(), Node::Gate(_));
    if is_gate(formula.output)
        && formula.gates().all(|gate| matches!(gate.kind, GateKind::And | GateKind::Or))
    {
        return Cow::Borrowed(formula);
    }
    let lit = |moved: &[Lit], lit: Lit| match lit.node() {
        Node::Var(_) => lit,
        Node::Gate(index) => moved[index].negate_if(lit.is_negated()),
    };
    let (mut gates, mut moved) = (Gates::default(), Vec::new());
    for gate in formula.gates() {
        let operands: Vec<Lit> =
            gate.operands.iter().map(|&operand| lit(&moved, operand)).collect();
        let mut choice = |condition: Lit, then, otherwise| {
            let cases = [[condition, then], [!condition, otherwise]]
                .map(|case| gates.push(GateKind::And, case));
            gates.push(GateKind::Or, cases)
        };
        moved.push(match gate.kind {
            GateKind::Xor => choice(operands[0], !operands[1], operands[1]),
            GateKind::Ite => choice(operands[0], operands[1], operands[2]),
            kind => gates.push(kind, operands),
        });
    }
    let output = lit(&moved, formula.output);
    let output = if is_gate(output) { output } else { gates.push(GateKind::And, [output]) };
    Cow::Owned(Formula { gates, output, guesses: Default::default(), ..formula.clone() })
}

/// The blocks without the variables that are restricted. Some may be empty.
fn unrestricted(formula: &Formula) -> impl Iterator<Item = (Quantifier, Vec<Var>)> {
    formula.prefix().iter().map(|block| {
        let vars = block.vars.iter().filter(|var| !formula.restrictions.contains_key(var));
        (block.quantifier, vars.copied().collect())
    })
}

fn refuse_dependencies(formula: &Formula, format: &str) -> io::Result<()> {
    let cause = format!("{format} cannot state the dependencies of a DQBF");
    (!formula.has_dependencies())
        .then_some(())
        .ok_or_else(|| io::Error::new(io::ErrorKind::Unsupported, cause))
}

fn gate_word(kind: GateKind) -> &'static str {
    match kind {
        GateKind::And => "and",
        GateKind::Or => "or",
        GateKind::Xor => "xor",
        GateKind::Ite => "ite",
    }
}
