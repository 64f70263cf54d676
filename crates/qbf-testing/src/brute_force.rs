//! Decides a formula from its truth table.

use qcir_parse::{Formula, GateKind, Lit, Node, Quantifier, Var};

/// Whether the formula is true. Time and memory double with each variable.
pub fn brute_force(formula: &Formula) -> bool {
    brute_force_assuming(formula, &[])
}

/// Whether the formula is true once these variables, of any block, are replaced by constants.
pub fn brute_force_assuming(formula: &Formula, fixed: &[(Var, bool)]) -> bool {
    let mut table = truth_table(formula);
    // The innermost variable is the highest bit of a row's number.
    for var in formula.vars().collect::<Vec<_>>().into_iter().rev() {
        let when_true = table.split_off(table.len() / 2);
        let value = fixed.iter().find(|(other, _)| *other == var).map(|&(_, value)| value);
        for (row, when_true) in table.iter_mut().zip(when_true) {
            *row = match (value, formula.quantifier(var)) {
                (Some(true), _) => when_true,
                (Some(false), _) => *row,
                (None, Quantifier::Exists) => *row || when_true,
                (None, Quantifier::Forall) => *row && when_true,
            };
        }
    }
    table[0]
}

/// The matrix under each assignment, where bit `i` of the row's number is variable `i`.
pub(crate) fn truth_table(formula: &Formula) -> Vec<bool> {
    let rows = 1_usize << formula.vars().len();
    let lowest: [u64; 6] =
        std::array::from_fn(|var| (0..64).fold(0, |word, row| word | (row >> var & 1) << row));
    let column = |var: usize, first: usize| {
        lowest.get(var).copied().unwrap_or((first >> var & 1) as u64 * u64::MAX)
    };
    let (mut table, mut gates) = (Vec::with_capacity(rows), Vec::new());
    for first in (0..rows).step_by(64) {
        let vars: Vec<u64> = formula.vars().map(|var| column(var.index(), first)).collect();
        let word = |gates: &[u64], lit: Lit| {
            let word = match lit.node() {
                Node::Var(var) => vars[var.index()],
                Node::Gate(index) => gates[index],
            };
            if lit.is_negated() { !word } else { word }
        };
        gates.clear();
        for gate in formula.gates() {
            let operand = |position: usize| word(&gates, gate.operands[position]);
            let operands = (0..gate.operands.len()).map(operand);
            gates.push(match gate.kind {
                GateKind::And => operands.fold(!0, |all, word| all & word),
                GateKind::Or => operands.fold(0, |any, word| any | word),
                GateKind::Xor => operand(0) ^ operand(1),
                GateKind::Ite => operand(0) & operand(1) | !operand(0) & operand(2),
            });
        }
        let output = word(&gates, formula.output());
        table.extend((0..rows.min(64)).map(|bit| output >> bit & 1 == 1));
    }
    table
}
