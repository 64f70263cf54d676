//! Matches a circuit's inputs and outputs with a formula's variables: the check of form.

use qcir_parse::aiger::{Aiger, Port, split_level};
use qcir_parse::{Formula, Quantifier, Var};
use rustc_hash::FxHashMap;

use crate::verdict::{Fault, shown};

/// A circuit whose inputs are variables of the loser and whose outputs are variables of the
/// claimed winner. Whether it wins is for [`check`](Self::check) to say.
#[derive(Clone, Debug)]
pub struct Certificate<'a> {
    pub(crate) formula: &'a Formula,
    pub(crate) circuit: &'a Aiger,
    winner: Quantifier,
    /// The variable of each input.
    pub(crate) inputs: Vec<Var>,
    /// The variables that have a function, outermost first, with its literal.
    pub(crate) functions: Vec<(Var, u32)>,
    /// The loser's variables whose values are given.
    pub(crate) assumptions: Vec<(Var, bool)>,
}

impl<'a> Certificate<'a> {
    /// Checks the form. A last output named `result` says who wins. Without one, the symbols
    /// must be QAIGER's `LEVEL NAME`, and the winner is whoever owns the outputs.
    pub fn new(formula: &'a Formula, circuit: &'a Aiger) -> Result<Self, Fault> {
        if !circuit.latches.is_empty() {
            return Err(Fault::Form("a certificate cannot have latches".to_owned()));
        }
        let vars: FxHashMap<&str, Var> =
            formula.vars().map(|var| (formula.name(var), var)).collect();
        let mut outputs: Vec<&Port> = circuit.outputs.iter().collect();
        let result = (outputs.iter().rposition(|output| output.name.as_deref() == Some("result")))
            .filter(|&position| position + 1 == outputs.len() || !vars.contains_key("result"))
            .map(|position| outputs.remove(position).literal);
        let no_result = || Fault::Form("there is no last output named `result`".to_owned());

        let mut seen = vec![false; formula.vars().len()];
        let mut var_of = |side: &str, position: usize, port: &Port| {
            let unnamed = || Fault::Form(format!("{side} {position} has no name"));
            let symbol = port.name.as_deref().ok_or_else(unnamed)?;
            let name = match (split_level(symbol), result) {
                (_, Some(_)) if vars.contains_key(symbol) => symbol,
                (Some((_, name)), _) if !name.is_empty() => name,
                (_, Some(_)) => symbol,
                (_, None) => return Err(no_result()),
            };
            let fault = |what| Err(Fault::Form(format!("{side} `{}` {what}", shown(name))));
            match vars.get(name) {
                None => fault("is no variable of the formula"),
                Some(var) if std::mem::replace(&mut seen[var.index()], true) => {
                    fault("is named twice")
                }
                Some(&var) => Ok(var),
            }
        };
        let inputs = (circuit.inputs.iter().enumerate())
            .map(|(position, port)| var_of("input", position, port))
            .collect::<Result<Vec<_>, _>>()?;
        let mut functions = (outputs.iter().enumerate())
            .map(|(position, port)| Ok((var_of("output", position, port)?, port.literal)))
            .collect::<Result<Vec<_>, _>>()?;
        functions.sort_unstable();

        let winner = match (result, functions.first(), inputs.first()) {
            (Some(1), ..) => Quantifier::Exists,
            (Some(0), ..) => Quantifier::Forall,
            (Some(_), ..) => {
                return Err(Fault::Form("the output `result` is not a constant".to_owned()));
            }
            (None, Some(&(var, _)), _) => formula.quantifier(var),
            (None, None, Some(&var)) => !formula.quantifier(var),
            (None, None, None) => return Err(no_result()),
        };
        let certificate =
            Self { formula, circuit, winner, inputs, functions, assumptions: Vec::new() };
        certificate.check_sides()?;
        Ok(certificate)
    }

    fn check_sides(&self) -> Result<(), Fault> {
        let inputs = self.inputs.iter().map(|&var| ("input", var, !self.winner));
        let outputs = self.functions.iter().map(|&(var, _)| ("output", var, self.winner));
        let mut ports = inputs.chain(outputs);
        let Some((side, var, owner)) =
            ports.find(|&(_, var, owner)| self.formula.quantifier(var) != owner)
        else {
            return Ok(());
        };
        let kind = if owner == Quantifier::Exists { "existential" } else { "universal" };
        let (name, claim) = (shown(self.formula.name(var)), self.claim());
        Err(Fault::Form(format!(
            "{side} `{name}` is not {kind}, as it must be if the formula is {claim}"
        )))
    }

    /// The player for whom the certificate claims the win.
    pub fn winner(&self) -> Quantifier {
        self.winner
    }

    pub(crate) fn claim(&self) -> bool {
        self.winner == Quantifier::Exists
    }

    /// Reads the loser's values and fills in the winner's, by [`Var::index`]. A variable without
    /// a function keeps its value.
    pub fn play(&self, values: &mut [bool]) {
        let mut nodes = vec![false];
        nodes.extend(self.inputs.iter().map(|var| values[var.index()]));
        let value =
            |nodes: &[bool], literal: u32| nodes[literal as usize / 2] != (literal % 2 == 1);
        for &[left, right] in &self.circuit.ands {
            nodes.push(value(&nodes, left) && value(&nodes, right));
        }
        for &(var, literal) in &self.functions {
            values[var.index()] = value(&nodes, literal);
        }
    }

    /// Restricts the claim to the plays in which these variables have these values, as the answer
    /// to a call with assumptions does. The winner's functions must be those constants.
    ///
    /// # Panics
    ///
    /// If a variable is not the formula's.
    pub fn assuming(mut self, assumptions: &[(Var, bool)]) -> Result<Self, Fault> {
        for &(var, value) in assumptions {
            let function = self.functions.binary_search(&(var, value.into()));
            if self.formula.quantifier(var) != self.winner {
                self.assumptions.push((var, value));
            } else if function.is_err() {
                let name = shown(self.formula.name(var));
                return Err(Fault::Form(format!("output `{name}` is not {value}, as assumed")));
            }
        }
        Ok(self)
    }

    /// The functions with a later variable in their cone.
    pub(crate) fn suspects(&self) -> Vec<(Var, u32)> {
        let mut innermost = vec![0];
        innermost.extend(self.inputs.iter().map(|&var| self.formula.block_of(var)));
        for &[left, right] in &self.circuit.ands {
            innermost.push(innermost[left as usize / 2].max(innermost[right as usize / 2]));
        }
        let is_suspect = |&(var, literal): &(Var, u32)| {
            innermost[literal as usize / 2] > self.formula.block_of(var)
        };
        self.functions.iter().copied().filter(is_suspect).collect()
    }
}
