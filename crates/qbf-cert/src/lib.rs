//! Turns a winning strategy into a small and-inverter graph, and writes it as AIGER.
//!
//! Inputs are the loser's variables and outputs the winner's, each with its name as symbol. The
//! last output is the constant `result`, and the comment starts with `SAT` or `UNSAT`. The
//! proof that the strategy wins follows in the comment.

mod circuit;
mod compose;
mod factor;
mod history;
mod minimize;
mod qbfcert;

use std::io;
use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use qbf_core::{Strategy, Unfolded};
use qbf_graph::Node;
use qbf_output::format_suffix;
use qbf_proof::Packed;
use qcir_parse::aiger::{Aiger, Port};
use qcir_parse::{Formula, Quantifier, Var};

use circuit::{Circuit, Ports};
use history::{Basis, History};
use minimize::Draft;
#[doc(hidden)]
pub use qbfcert::check_numbers;

/// The manual's examples run here, since this crate's tests see the solver and the checker.
#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
#[doc = include_str!("../../../docs/library.md")]
#[doc = include_str!("../../../docs/words.md")]
struct Manual;

/// The two forms of an AIGER file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// ASCII, usually named `.aag`.
    Text,
    /// Compact, usually named `.aig`.
    Binary,
}

impl Encoding {
    /// Binary for the extension `.aig`, also before that of a compression, and text for any other.
    pub fn of_path(path: &Path) -> Self {
        if format_suffix(path) == "aig" { Self::Binary } else { Self::Text }
    }
}

/// Skolem functions for a true formula, or Herbrand functions for a false one.
#[derive(Clone, Debug)]
pub struct Certificate {
    ports: Ports,
    draft: Draft,
    /// Made when it is first asked for.
    proof: OnceLock<Option<Packed>>,
    input_names: Vec<String>,
    output_names: Vec<String>,
    /// For a false DQBF: the formula that the rest is about.
    unfolded: Option<Arc<Unfolded>>,
}

impl Certificate {
    /// The certificate of a strategy that was found for this formula.
    pub fn new(formula: &Formula, strategy: &Strategy) -> Self {
        let mut certificate = Self::untidy(strategy.refuted().unwrap_or(formula), strategy);
        certificate.unfolded.clone_from(&strategy.unfolded);
        certificate.draft.tidy();
        certificate
    }

    fn untidy(formula: &Formula, strategy: &Strategy) -> Self {
        let ports = Ports::new(formula, strategy.winner());
        let (circuit, images) = Circuit::new(formula, &ports, strategy);
        let history = History::new(Basis::Strategy { strategy: strategy.clone(), images });
        Self::of_draft(formula, ports, Draft { circuit, history: Some(history) })
    }

    fn of_draft(formula: &Formula, ports: Ports, draft: Draft) -> Self {
        let names = |vars: &[Var]| vars.iter().map(|&var| formula.name(var).to_owned()).collect();
        Self {
            input_names: names(&ports.inputs),
            output_names: names(&ports.outputs),
            ports,
            draft,
            proof: OnceLock::new(),
            unfolded: None,
        }
    }

    /// Spends up to about this much time on making the circuit smaller. The formula must be the
    /// one that the certificate was made for. Changes stop where they would make the proof take
    /// twice as long to check, so a certificate [without one](Self::without_hints) may get smaller.
    pub fn minimize(&mut self, formula: &Formula, budget: Duration) {
        self.proof.take();
        let formula = self.unfolded.as_ref().map_or(formula, |unfolded| &unfolded.formula);
        self.draft.minimize(formula, &self.ports, budget);
    }

    /// The same circuit without the proof that helps a checker.
    #[must_use]
    pub fn without_hints(mut self) -> Self {
        self.proof.take();
        self.draft.history = None;
        self
    }

    /// The number of AND gates.
    pub fn and_count(&self) -> usize {
        self.draft.circuit.and_count()
    }

    /// The AIGER file.
    pub fn to_bytes(&self, encoding: Encoding) -> Vec<u8> {
        let mut bytes = Vec::new();
        let suffix = if encoding == Encoding::Binary { "aig" } else { "aag" };
        self.write(suffix, &mut bytes).expect("writing to memory");
        bytes
    }

    /// Writes the file as its extension says: binary AIGER for `.aig`, Verilog for `.v`, and else
    /// text AIGER, compressed for a further `.gz`, `.xz`, `.lzma`, `.bz2` or `.zst`. An old file is
    /// replaced only once the new one is complete.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        qbf_output::write_packed(path, |file| self.write(&format_suffix(path), file))
    }

    /// Writes the format that a suffix names. This is for `quabs`, and no part of the stable interface.
    #[doc(hidden)]
    pub fn write(&self, suffix: &str, mut out: impl io::Write) -> io::Result<()> {
        qcir_parse::write::circuit(&self.to_aiger(), suffix, "certificate", &mut out)?;
        let proof = (!matches!(suffix, "v" | "sv")).then(|| self.proof()).flatten();
        proof.map_or(Ok(()), |proof| proof.write(out))
    }

    /// Writes text AIGER in the numbering of QBFcert, which has no room for the proof. Fails unless
    /// the variables are named by numbers.
    pub fn write_qbfcert(&self, out: impl io::Write) -> io::Result<()> {
        if self.unfolded.is_some() {
            return Err(io::Error::other("QBFcert's numbering has no form for a false DQBF"));
        }
        qbfcert::write(&self.to_aiger(), out)
    }

    /// Makes the proof now, and not once it is written. This is for `quabs`, and no part of the
    /// stable interface.
    #[doc(hidden)]
    pub fn proof(&self) -> Option<&Packed> {
        let Draft { circuit, history } = &self.draft;
        self.proof.get_or_init(|| history.as_ref()?.prove(&self.ports, circuit)?.finish()).as_ref()
    }

    fn to_aiger(&self) -> Aiger {
        let circuit = &self.draft.circuit;
        let (mut aiger, (_, mut images)) = (Aiger::default(), circuit.blank());
        for (gate, operands) in circuit.gates() {
            aiger.ands.push(operands.map(|operand| operand.through(&images).code()));
            images[gate.index()] = Node::from_index(circuit.inputs + aiger.ands.len()).is(true);
        }
        let is_true = self.ports.winner == Quantifier::Exists;
        let inputs = self.input_names.iter().zip(1..);
        aiger.inputs = inputs.map(|(name, node)| Port::named(2 * node, name)).collect();
        let outputs = self.output_names.iter().zip(&circuit.outputs);
        aiger.outputs =
            outputs.map(|(name, edge)| Port::named(edge.through(&images).code(), name)).collect();
        aiger.outputs.push(Port::named(is_true.into(), "result"));
        aiger.comment = if is_true { "SAT" } else { "UNSAT" }.to_owned();
        aiger.comment.extend(self.unfolded.iter().map(|it| format!("\n{}", it.unfolding)));
        aiger
    }
}
