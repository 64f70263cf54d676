//! Tells undeclared variables from gates whose definitions were cut off.
//!
//! The standard lets any unknown name be a free variable. A file that defines its gates from the
//! output downwards and is cut at a line end is therefore still well formed, with another meaning.

use super::circuit::{Circuit, Gate};
use super::symbols::Role;
use crate::error::{IS_IT_CUT_OFF, ReadError, is_line_end, quoted};

/// `gates` are those that the output reaches.
pub(super) fn refuse_if_suspect(
    text: &[u8],
    circuit: &Circuit<'_>,
    gates: &[u32],
) -> Result<(), ReadError> {
    let reached = || gates.iter().map(|&index| (index, circuit.gate(index)));
    let (mut is_read, mut is_bound) =
        (vec![false; circuit.symbol_count()], vec![false; circuit.symbol_count()]);
    for (_, gate) in reached() {
        gate.inputs().iter().for_each(|operand| is_read[operand.symbol()] = true);
        gate.bound().iter().for_each(|operand| is_bound[operand.symbol()] = true);
    }
    let is_unknown = |&symbol: &usize| {
        is_read[symbol] && !is_bound[symbol] && circuit.role(symbol) == Role::Undeclared
    };
    let Some(unknown) = (0..is_read.len()).find(is_unknown) else { return Ok(()) };
    let looks_ahead = |(index, gate): (u32, Gate<'_>)| {
        let mut roles = gate.inputs().iter().map(|operand| circuit.role(operand.symbol()));
        roles.any(|role| matches!(role, Role::Gate(other) if other > index))
    };
    let sign = if announces_count(text) {
        "the count in the header promises that all names are"
    } else if reached().any(looks_ahead) {
        "other gates are defined after their use"
    } else if gates == [0] && circuit.prefix().any(|(_, symbol)| !is_read[symbol]) {
        "the output's is the only gate, which leaves variables unused"
    } else {
        return Ok(());
    };
    let name = quoted(circuit.name(unknown));
    let cause = format!("{name} is neither declared nor defined, and {sign}; {IS_IT_CUT_OFF}");
    Err(ReadError::at(text, circuit.symbols.offset(unknown), cause))
}

/// By the standard, `#QCIR-G14 COUNT` says that the file is in cleansed form.
fn announces_count(text: &[u8]) -> bool {
    let line = text.trim_ascii_start().split(is_line_end).next().unwrap_or_default();
    let line = String::from_utf8_lossy(line).to_ascii_uppercase();
    match line.split_ascii_whitespace().collect::<Vec<_>>()[..] {
        ["#QCIR-G14" | "#QCIR-14", count] => count.parse().is_ok_and(|count: u64| count > 0),
        _ => false,
    }
}
