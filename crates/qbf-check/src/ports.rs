//! Finds the variable that an input or output stands for, by the conventions of several tools.
//!
//! A wrong match cannot lead to a wrong verdict, since the circuit is checked as it was matched.

use std::borrow::Cow;

use qcir_parse::aiger::{Aiger, Port, split_level};
use qcir_parse::{Formula, Var, printable};
use rustc_hash::FxHashMap;

use crate::verdict::Fault;

pub(crate) struct Matcher<'a> {
    by_name: FxHashMap<Cow<'a, str>, Var>,
    /// QBFcert writes no symbols: a variable's number in the formula is its index in the file.
    by_literal: FxHashMap<u32, Var>,
}

impl<'a> Matcher<'a> {
    pub fn new(formula: &'a Formula, circuit: &Aiger) -> Self {
        let has_symbols =
            circuit.inputs.iter().chain(&circuit.outputs).any(|port| port.name.is_some());
        let literal = |var: Var| {
            let index: u32 = formula.name(var).parse().ok().filter(|&index| index > 0)?;
            Some((circuit.renumbered(index.checked_mul(2)?)?, var))
        };
        let mut by_name: FxHashMap<_, _> =
            formula.vars().map(|var| (formula.name(var).into(), var)).collect();
        // Writing a symbol replaces its control characters.
        for var in formula.vars().filter(|&var| formula.name(var).contains(char::is_control)) {
            by_name.entry(printable(formula.name(var)).into()).or_insert(var);
        }
        Self {
            by_name,
            by_literal: formula.vars().filter(|_| !has_symbols).filter_map(literal).collect(),
        }
    }

    /// The position of the output that says who wins. If a variable is named `result` too, that
    /// output has to be the last.
    pub fn result(&self, outputs: &[Port]) -> Option<usize> {
        let is_result = |port: &Port| matches!(port.name.as_deref(), Some("result" | "\\result"));
        let is_ambiguous = self.by_name.contains_key("result");
        outputs.iter().rposition(is_result).filter(|&at| at + 1 == outputs.len() || !is_ambiguous)
    }

    /// A symbol is a name, or QAIGER's `LEVEL NAME`. Yosys puts a backslash before some names.
    pub fn var(&self, side: &str, position: usize, port: &Port) -> Result<Var, Fault> {
        let Some(symbol) = port.name.as_deref() else {
            let cause =
                format!("{side} {position} has no name, and its index is no variable's number");
            return self.by_literal.get(&port.literal).copied().ok_or(Fault::Unmatched(cause));
        };
        let plain = symbol.strip_prefix('\\').unwrap_or(symbol);
        let names = [Some(symbol), Some(plain), split_level(plain).map(|(_, name)| name)];
        let var = names.into_iter().find_map(|name| self.by_name.get(name?).copied());
        let unknown = || format!("{side} `{}` is no variable of the formula", printable(symbol));
        var.ok_or_else(|| Fault::Unmatched(unknown()))
    }
}
