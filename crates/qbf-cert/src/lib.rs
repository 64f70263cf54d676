//! Turns a winning strategy into a small and-inverter graph, and writes it as AIGER.
//!
//! Inputs are the loser's variables and outputs the winner's, each with its name as symbol. The
//! last output is the constant `result`, and the comment starts with `SAT` or `UNSAT`.

mod aig;
mod circuit;
mod minimize;
mod write;

use std::io;
use std::path::Path;
use std::time::Duration;

use qbf_core::Strategy;
use qcir_parse::{Formula, Var};

use circuit::Circuit;

/// The manual's examples run here, since this crate's tests see the solver and the checker.
#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
#[doc = include_str!("../../../docs/library.md")]
struct Manual;

/// With fewer gates and fewer hints than this, the hints would be clutter and save no time.
const MIN_SIZE_FOR_HINTS: usize = 40;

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
}

impl Certificate {
    /// The certificate of a strategy that was found for this formula.
    pub fn new(formula: &Formula, strategy: &Strategy) -> Self {
        let mut circuit = Circuit::new(formula, strategy);
        if circuit.and_count().max(circuit.hints.len()) < MIN_SIZE_FOR_HINTS {
            circuit.hints.clear();
        }
        minimize::tidy(&mut circuit);
        Self::of_circuit(formula, circuit)
    }

    fn of_circuit(formula: &Formula, circuit: Circuit) -> Self {
        let names = |vars: &[Var]| vars.iter().map(|&var| formula.name(var).to_owned()).collect();
        Self {
            input_names: names(&circuit.input_vars),
            output_names: names(&circuit.output_vars),
            circuit,
        }
    }

    /// Spends up to about this much time on making the circuit smaller. The formula must be the
    /// one that the certificate was made for.
    pub fn minimize(&mut self, formula: &Formula, budget: Duration) {
        minimize::minimize(&mut self.circuit, formula, budget);
    }

    /// The same circuit without the hints that help a checker.
    #[must_use]
    pub fn without_hints(mut self) -> Self {
        self.circuit.hints.clear();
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

#[cfg(test)]
mod tests;
