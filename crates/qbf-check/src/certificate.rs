//! Matches a circuit's inputs and outputs with a formula's variables: the check of form.

use std::borrow::Cow;

use qbf_kernel::Claim;
use qcir_parse::aiger::Aiger;
use qcir_parse::{Formula, Quantifier, Var, printable};

use crate::dependencies;
use crate::ports::Matcher;
use crate::proof::Proof;
use crate::verdict::{Fault, Method, Verdict};

/// A circuit whose inputs are variables of the loser and whose outputs are variables of the
/// claimed winner. Whether it wins is for [`check`](Self::check) to say.
#[derive(Clone, Debug)]
pub struct Certificate<'a> {
    /// The QBF that is played. For a DQBF that is claimed false, it is an unfolding.
    pub(crate) formula: Cow<'a, Formula>,
    pub(crate) circuit: &'a Aiger,
    winner: Quantifier,
    /// The variable of each input.
    pub(crate) inputs: Vec<Var>,
    /// The variables that have a function, outermost first, with its literal.
    pub(crate) functions: Vec<(Var, u32)>,
    /// The loser's variables whose values are given.
    pub(crate) assumptions: Vec<(Var, bool)>,
    /// Without it, the circuit's comment may hold one.
    proof: Option<Proof>,
}

impl<'a> Certificate<'a> {
    /// Checks the form. An output named `result` says who wins. Without one, the winner is whoever
    /// owns the outputs.
    pub fn new(formula: &'a Formula, circuit: &'a Aiger) -> Result<Self, Fault> {
        if !formula.has_dependencies() {
            return Self::matched(Cow::Borrowed(formula), circuit);
        } else if dependencies::claims_falsity(formula, circuit) {
            let certificate =
                Self::matched(Cow::Owned(dependencies::unfolded(formula, circuit)?), circuit)?;
            let other =
                || Fault::Form("an unfolding can show only that the formula is false".to_owned());
            return (!certificate.claim()).then_some(certificate).ok_or_else(other);
        }
        let certificate = Self::matched(Cow::Borrowed(formula), circuit)?;
        dependencies::check(&certificate).map(|()| certificate)
    }

    /// The game that [`play`](Self::play) is about: the formula, or for a false DQBF the QBF that
    /// the certificate refutes.
    pub fn formula(&self) -> &Formula {
        &self.formula
    }

    fn matched(played: Cow<'a, Formula>, circuit: &'a Aiger) -> Result<Self, Fault> {
        let formula = &*played;
        if !circuit.latches.is_empty() {
            return Err(Fault::Form("a certificate cannot have latches".to_owned()));
        }
        let matcher = Matcher::new(formula, circuit);
        let result = matcher.result(&circuit.outputs);
        let inputs = (circuit.inputs.iter().enumerate())
            .map(|(position, port)| matcher.var("input", position, port))
            .collect::<Result<Vec<_>, _>>()?;
        let mut functions = (circuit.outputs.iter().enumerate())
            .filter(|&(position, _)| Some(position) != result)
            .map(|(position, port)| Ok((matcher.var("output", position, port)?, port.literal)))
            .collect::<Result<Vec<_>, _>>()?;
        functions.sort_unstable();

        let result = result.map(|position| circuit.outputs[position].literal);
        let winner = match (result, functions.first(), inputs.first()) {
            (Some(1), ..) => Quantifier::Exists,
            (Some(0), ..) => Quantifier::Forall,
            (Some(_), ..) => {
                return Err(Fault::Form("the output `result` is not a constant".to_owned()));
            }
            (None, Some(&(var, _)), _) => formula.quantifier(var),
            (None, None, Some(&var)) => !formula.quantifier(var),
            (None, None, None) => {
                let cause = "there is no variable and no output named `result`";
                return Err(Fault::Unmatched(cause.to_owned()));
            }
        };
        let certificate = Self {
            formula: played,
            circuit,
            winner,
            inputs,
            functions,
            assumptions: Vec::new(),
            proof: None,
        };
        match certificate.check_ports() {
            // Without symbols the match was only a guess.
            Err(cause)
                if circuit
                    .inputs
                    .iter()
                    .chain(&circuit.outputs)
                    .all(|port| port.name.is_none()) =>
            {
                Err(Fault::Unmatched(format!("there are no symbols, and by its index {cause}")))
            }
            checked => checked.map(|()| certificate).map_err(Fault::Form),
        }
    }

    /// Each variable may have one port, which must be on its owner's side.
    fn check_ports(&self) -> Result<(), String> {
        let inputs = self.inputs.iter().map(|&var| ("input", var, !self.winner));
        let outputs = self.functions.iter().map(|&(var, _)| ("output", var, self.winner));
        let mut seen = vec![false; self.formula.vars().len()];
        for (side, var, owner) in inputs.chain(outputs) {
            let port = || format!("{side} `{}`", printable(self.formula.name(var)));
            if std::mem::replace(&mut seen[var.index()], true) {
                return Err(format!("{} is named twice", port()));
            } else if self.formula.quantifier(var) != owner {
                let kind = if owner == Quantifier::Exists { "existential" } else { "universal" };
                let (port, claim) = (port(), self.claim());
                return Err(format!(
                    "{port} is not {kind}, as it must be if the formula is {claim}"
                ));
            }
        }
        Ok(())
    }

    /// The player for whom the certificate claims the win.
    pub fn winner(&self) -> Quantifier {
        self.winner
    }

    pub(crate) fn claim(&self) -> bool {
        self.winner == Quantifier::Exists
    }

    /// Takes the proof that [`Proof::split`] has read apart from the circuit.
    #[must_use]
    pub fn with_proof(self, proof: Option<Proof>) -> Self {
        Self { proof, ..self }
    }

    pub(crate) fn proof(&self) -> Option<Proof> {
        self.proof.clone().or_else(|| Proof::in_comment(&self.circuit.comment))
    }

    /// What the kernel starts from.
    pub(crate) fn to_claim(&self) -> Claim<'_> {
        Claim {
            formula: &self.formula,
            truth: self.claim(),
            inputs: self.inputs.clone(),
            ands: &self.circuit.ands,
            functions: self.functions.clone(),
            assumptions: self.assumptions.clone(),
        }
    }

    /// The verdict once the claim is shown.
    pub(crate) fn valid(&self, method: Method, semantic_dependencies: bool) -> Verdict {
        let under_assumptions = !self.assumptions.is_empty();
        Verdict::Valid { truth: self.claim(), under_assumptions, semantic_dependencies, method }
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
    /// to a call with assumptions does. The winner's functions must be those constants, and
    /// some play must be left.
    ///
    /// # Panics
    ///
    /// If a variable is not the formula's.
    pub fn assuming(mut self, assumptions: &[(Var, bool)]) -> Result<Self, Fault> {
        if !assumptions.is_empty()
            && (self.formula.has_dependencies() || matches!(self.formula, Cow::Owned(_)))
        {
            return Err(Fault::Form("a formula with dependencies takes no assumptions".to_owned()));
        }
        for &(var, value) in assumptions {
            let function = self.functions.binary_search(&(var, value.into()));
            if self.formula.quantifier(var) != self.winner {
                self.assumptions.push((var, value));
            } else if function.is_err() {
                let name = printable(self.formula.name(var));
                return Err(Fault::Form(format!("output `{name}` is not {value}, as assumed")));
            }
        }
        self.assumptions.sort_unstable();
        self.assumptions.dedup();
        if let Some(pair) = self.assumptions.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let name = printable(self.formula.name(pair[0].0));
            let cause = format!("`{name}` is assumed both true and false, which leaves no play");
            return Err(Fault::Form(cause));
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
