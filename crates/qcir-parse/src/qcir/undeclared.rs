//! The refusal of a name that the output reaches, and that nothing declares or defines.
//!
//! The standard makes such a name a free variable. But generators declare their variables, so in
//! practice it is a misspelling or a lost line, and taking it as free would change the verdict.

use super::circuit::Circuit;
use super::symbols::Role;
use crate::error::{ReadError, quoted};
use crate::slips::nearest;

/// `gates` are those that the output reaches.
pub(super) fn refusal(text: &[u8], circuit: &Circuit<'_>, gates: &[u32], name: &str) -> ReadError {
    let symbols = || 0..circuit.symbol_count();
    let symbol =
        symbols().find(|&symbol| circuit.name(symbol) == name).expect("a name of the file");
    let mut is_bound = vec![false; circuit.symbol_count()];
    for operand in gates.iter().flat_map(|&gate| circuit.gate(gate).bound()) {
        is_bound[operand.symbol()] = true;
    }
    let is_known = |&other: &usize| is_bound[other] || circuit.role(other) != Role::Undeclared;
    let fault = if is_bound[symbol] {
        "is also read outside the quantifier gates that bind it.".to_owned()
    } else {
        let known = symbols().filter(is_known).map(|other| circuit.name(other));
        let advice = nearest(name, known)
            .map(|(other, _)| format!(" Is a line lost, or is {} meant?", quoted(other)));
        format!("is neither declared nor defined.{}", advice.unwrap_or_default())
    };
    let cause = format!(
        "{} {fault} For a free variable, list it in `free(...)` or pass `--lenient`",
        quoted(name)
    );
    ReadError::at(text, circuit.symbols.offset(symbol), cause)
}
