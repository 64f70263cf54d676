//! A QBF under construction, and the one place that calls the QBF solver.

use std::time::{Duration, Instant};

use qbf_cert::{Certificate, Encoding};
use qbf_core::{Options, SolveError};
use qcir_parse::aiger::Aiger;
use qcir_parse::{Builder, Formula, Quantifier};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::aig::{Aig, Lit};
use crate::circuit::Circuit;

/// The most gates of a formula, by a rough estimate made beforehand.
const GATE_LIMIT: usize = 30_000_000;

const MINIMIZING: Duration = Duration::from_millis(300);

/// The solver's options, with its time limit spread over all steps of a synthesis.
#[derive(Clone)]
pub(crate) struct Budget {
    options: Options,
    start: Instant,
}

impl Budget {
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), start: Instant::now() }
    }

    pub fn check(&self) -> Result<(), Error> {
        let late = self.options.timeout.is_some_and(|limit| self.start.elapsed() >= limit);
        if late || self.options.cancel.is_cancelled() { Err(Error::Stopped) } else { Ok(()) }
    }

    fn remaining(&self) -> Options {
        let mut options = self.options.clone();
        options.timeout = options.timeout.map(|limit| limit.saturating_sub(self.start.elapsed()));
        options
    }
}

/// Fails unless a formula of about the product of `factors` gates can be built.
pub(crate) fn check_size(factors: &[usize]) -> Result<(), Error> {
    if factors.iter().fold(1usize, |size, &factor| size.saturating_mul(factor)) > GATE_LIMIT {
        return Err(Error::TooLarge(format!(
            "the formula has more than {GATE_LIMIT} gates; lower the bound"
        )));
    }
    Ok(())
}

#[derive(Default)]
pub(crate) struct Query {
    pub aig: Aig,
    prefix: Vec<(Quantifier, Lit, String)>,
}

impl Query {
    /// Declares `STEM0`, `STEM1` and so on, inside all variables so far.
    pub fn word(&mut self, quantifier: Quantifier, stem: &str, width: usize) -> Vec<Lit> {
        let word: Vec<_> = (0..width).map(|_| self.aig.leaf()).collect();
        let variable = |(index, &lit)| (quantifier, lit, format!("{stem}{index}"));
        self.prefix.extend(word.iter().enumerate().map(variable));
        word
    }

    /// Chains of conjunctions that nothing else uses become one gate.
    pub fn formula(&self, matrix: Lit) -> Formula {
        let Aig { nodes, .. } = &self.aig;
        let uses = self.aig.uses(&[matrix]);
        let mut inlined = vec![false; nodes.len()];
        for (operands, _) in nodes.iter().zip(&uses).filter(|(_, uses)| **uses > 0) {
            for operand in operands.iter().flatten().filter(|operand| !operand.is_negated()) {
                inlined[operand.node()] = uses[operand.node()] == 1;
            }
        }
        let mut builder = Builder::new();
        let mut image = vec![None; nodes.len()];
        for (quantifier, lit, name) in &self.prefix {
            image[lit.node()] = Some(builder.var(*quantifier, &**name).into());
        }
        if matrix.node() == 0 {
            image[0] = Some(builder.or([]));
        }
        let translate = |image: &[Option<qcir_parse::Lit>], lit: Lit| {
            let node = image[lit.node()].expect("every leaf is declared");
            if lit.is_negated() { !node } else { node }
        };
        for node in (0..nodes.len()).filter(|&node| uses[node] > 0 && !inlined[node]) {
            let Some([low, high]) = nodes[node] else { continue };
            let (mut open, mut operands) = (vec![high, low], Vec::new());
            while let Some(lit) = open.pop() {
                match nodes[lit.node()] {
                    Some([low, high]) if inlined[lit.node()] => open.extend([high, low]),
                    _ => operands.push(translate(&image, lit)),
                }
            }
            image[node] = Some(builder.and(operands));
        }
        builder.finish(translate(&image, matrix))
    }

    /// The Skolem functions of the certificate, or `None` if the formula is false.
    pub fn solve(&self, matrix: Lit, budget: &Budget) -> Result<Option<Skolem>, Error> {
        let formula = self.formula(matrix);
        let solution =
            qbf_core::solve(&formula, &budget.remaining()).map_err(|error| match error {
                SolveError::Stopped => Error::Stopped,
                other => Error::unverified(other),
            })?;
        if !solution.is_true() {
            return Ok(None);
        }
        let mut certificate = Certificate::new(&formula, &solution.strategy()).without_hints();
        certificate.minimize(&formula, MINIMIZING);
        let aiger = Aiger::from_bytes(&certificate.to_bytes(Encoding::Binary))
            .map_err(Error::unverified)?;
        let circuit = Circuit::from_aiger(&aiger)?;
        let variables: FxHashMap<_, _> =
            self.prefix.iter().map(|(_, lit, name)| (name, *lit)).collect();
        let ports = aiger
            .inputs
            .iter()
            .zip(&circuit.inputs)
            .chain(aiger.outputs.iter().zip(&circuit.outputs));
        let meaning =
            ports.filter_map(|(port, &lit)| Some((*variables.get(port.name.as_ref()?)?, lit)));
        Ok(Some(Skolem { meaning: meaning.collect(), aig: circuit.aig }))
    }
}

pub(crate) struct Skolem {
    aig: Aig,
    /// The input or output of the certificate for each variable of the query.
    meaning: FxHashMap<Lit, Lit>,
}

impl Skolem {
    /// Builds the functions of some existential variables, given values for the universal ones.
    pub fn apply(
        &self,
        aig: &mut Aig,
        universal: impl Iterator<Item = (Lit, Lit)>,
        wanted: &[Lit],
    ) -> Vec<Lit> {
        let leaves =
            universal.filter_map(|(variable, value)| Some((*self.meaning.get(&variable)?, value)));
        let roots: Vec<_> = wanted.iter().map(|variable| self.meaning[variable]).collect();
        aig.copy(&self.aig, leaves, &roots)
    }
}
