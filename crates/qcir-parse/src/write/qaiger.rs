//! Writes QAIGER.

use std::io::{self, Write};

use flussab::DeferredWriter;
use flussab_aiger::aig::{OrderedAig, OrderedAndGate, Symbol, SymbolTarget};

use super::{lower, one_line};
use crate::formula::{Formula, GateKind, Lit, Node, Quantifier};

/// Writes QAIGER as text, with the variables' own names.
pub fn qaiger(formula: &Formula, out: impl Write) -> io::Result<()> {
    let formula = lower(formula);
    let input_count = formula.vars().len();
    let code = |gates: &[usize], lit: Lit| {
        usize::from(lit.is_negated())
            ^ match lit.node() {
                Node::Var(var) => 2 * (var.index() + 1),
                Node::Gate(index) => gates[index],
            }
    };
    let (mut and_gates, mut gates) = (Vec::new(), Vec::new());
    for gate in formula.gates() {
        let flip = usize::from(gate.kind == GateKind::Or);
        let operands = gate.operands.iter().map(|&operand| code(&gates, operand) ^ flip);
        let all = operands.reduce(|left, right| {
            and_gates.push(OrderedAndGate { inputs: [left, right] });
            2 * (input_count + and_gates.len())
        });
        gates.push(all.unwrap_or(1) ^ flip);
    }
    let first_level =
        formula.prefix().first().is_some_and(|block| block.quantifier == Quantifier::Forall);
    let symbols = formula.vars().map(|var| {
        let level = usize::from(first_level) + formula.block_of(var);
        let name = format!("{level} {}", one_line(formula.name(var)));
        Symbol { target: SymbolTarget::Input(var.index()), name: name.into() }
    });
    let aig = OrderedAig {
        max_var_index: input_count + and_gates.len(),
        input_count,
        outputs: vec![code(&gates, formula.output())],
        and_gates,
        symbols: symbols.collect(),
        ..OrderedAig::default()
    };
    let mut writer = DeferredWriter::from_write(out);
    flussab_aiger::ascii::Writer::new(&mut writer).write_ordered_aig(&aig);
    writer.flush()
}
