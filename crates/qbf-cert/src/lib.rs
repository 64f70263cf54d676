//! Turns a winning strategy into a small and-inverter graph, and writes it as AIGER.
//!
//! Inputs are the loser's variables and outputs the winner's, each with its name as symbol. The
//! last output is the constant `result`, and the comment starts with `SAT` or `UNSAT`.

mod aig;
mod circuit;
mod write;

use std::io;
use std::path::Path;
use std::time::Duration;

use qbf_core::Strategy;
use qcir_parse::{Formula, Quantifier, Var};

use circuit::Circuit;

/// The two forms of an AIGER file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// ASCII, usually named `.aag`.
    Text,
    /// Compact, usually named `.aig`.
    Binary,
}

impl Encoding {
    /// Binary for the extension `.aig`, and text for any other.
    pub fn of_path(path: &Path) -> Self {
        match path.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("aig") => Self::Binary,
            _ => Self::Text,
        }
    }
}

/// Skolem functions for a true formula, or Herbrand functions for a false one.
#[derive(Clone, Debug)]
pub struct Certificate {
    circuit: Circuit,
    input_names: Vec<String>,
    output_names: Vec<String>,
    is_true: bool,
}

impl Certificate {
    /// The certificate of a strategy that was found for this formula.
    pub fn new(formula: &Formula, strategy: &Strategy) -> Self {
        let vars = formula.prefix().iter().flat_map(|block| &block.vars);
        let (outputs, inputs): (Vec<Var>, Vec<Var>) =
            vars.partition(|&&var| formula.quantifier(var) == strategy.winner());
        let names = |vars: &[Var]| vars.iter().map(|&var| formula.name(var).to_owned()).collect();
        Self {
            circuit: Circuit::new(strategy, &inputs, &outputs),
            input_names: names(&inputs),
            output_names: names(&outputs),
            is_true: strategy.winner() == Quantifier::Exists,
        }
    }

    /// Spends up to about this much time on making the circuit smaller.
    pub fn minimize(&mut self, _formula: &Formula, _budget: Duration) {}

    /// The same circuit without the lemmas that help a checker.
    #[must_use]
    pub fn without_hints(mut self) -> Self {
        self.circuit.lemmas.clear();
        self
    }

    /// The number of AND gates.
    pub fn and_count(&self) -> usize {
        self.circuit.and_count()
    }

    /// The AIGER file.
    pub fn to_bytes(&self, encoding: Encoding) -> Vec<u8> {
        write::to_bytes(self, encoding)
    }

    /// Writes the file in the encoding that its extension names. An old file is replaced only once
    /// the new one is complete.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        qcir_parse::write_atomically(path, |file| {
            file.write_all(&self.to_bytes(Encoding::of_path(path)))
        })
    }
}
