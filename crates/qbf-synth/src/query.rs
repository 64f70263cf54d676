//! A QBF under construction, and the one place that calls the QBF solver.

use std::time::Duration;

use qbf_cert::{Certificate, Encoding};
use qbf_core::{Options, SolveError};
use qbf_graph::{Aig, Edge};
use qbf_sat::Stop;
use qcir_parse::aiger::Aiger;
use qcir_parse::{Builder, Formula, Quantifier};
use rustc_hash::FxHashMap;

use crate::circuit::Circuit;
use crate::{Error, limits};

/// The time for minimising a controller. Users keep the circuit, and hardly notice this long.
const CONTROLLER_MINIMIZING: Duration = Duration::from_millis(300);

/// The solver's options, with its time limit spread over all steps of a synthesis.
pub(crate) struct Budget {
    options: Options,
    pub stop: Stop,
}

impl Budget {
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), stop: Stop::new(&options.cancel, options.timeout) }
    }

    /// The same, but for no longer than `limit`.
    pub fn within(&self, limit: Option<Duration>) -> Self {
        let mut options = self.remaining();
        options.timeout = options.timeout.into_iter().chain(limit).min();
        Self::new(&options)
    }

    pub fn check(&self) -> Result<(), Error> {
        self.stop.check().map_err(|_| Error::Stopped)
    }

    fn remaining(&self) -> Options {
        let mut options = self.options.clone();
        options.timeout = self.stop.time_left();
        options
    }
}

/// Fails unless a formula of about the product of `factors` gates can be built.
pub(crate) fn check_size(factors: &[usize]) -> Result<(), Error> {
    let most = limits::gates();
    if factors.iter().fold(1usize, |size, &factor| size.saturating_mul(factor)) > most {
        return Err(Error::TooLarge(format!("the formula would have more than {most} gates")));
    }
    Ok(())
}

#[derive(Default)]
pub(crate) struct Query {
    pub aig: Aig,
    prefix: Vec<(Quantifier, Edge, String)>,
}

impl Query {
    /// Declares `STEM0`, `STEM1` and so on, inside all variables so far.
    pub fn word(&mut self, quantifier: Quantifier, stem: &str, width: usize) -> Vec<Edge> {
        let word: Vec<_> = (0..width).map(|_| self.aig.leaf()).collect();
        let variable = |(index, &lit)| (quantifier, lit, format!("{stem}{index}"));
        self.prefix.extend(word.iter().enumerate().map(variable));
        word
    }

    /// Chains of conjunctions that nothing else uses become one gate.
    pub fn formula(&self, matrix: Edge) -> Formula {
        let (graph, uses) = (&self.aig, self.aig.uses(&[matrix]));
        let mut inlined = vec![false; graph.len()];
        for operand in graph.gates_below(&[matrix]).flat_map(|(_, operands)| operands) {
            inlined[operand.node().index()] |=
                !operand.is_negated() && uses[operand.node().index()] == 1;
        }
        let mut builder = Builder::new();
        let mut image = vec![None; graph.len()];
        for (quantifier, lit, name) in &self.prefix {
            image[lit.node().index()] = Some(builder.var(*quantifier, &**name).into());
        }
        if matrix.is_constant() {
            image[0] = Some(builder.or([]));
        }
        let translate = |image: &[Option<qcir_parse::Lit>], lit: Edge| {
            let node = image[lit.node().index()].expect("every leaf is declared");
            if lit.is_negated() { !node } else { node }
        };
        for (node, pair) in graph.gates_below(&[matrix]).filter(|gate| !inlined[gate.0.index()]) {
            let (mut open, mut operands) = (pair.to_vec(), Vec::new());
            while let Some(lit) = open.pop() {
                match graph.pair(lit.node()) {
                    Some(pair) if inlined[lit.node().index()] => open.extend(pair),
                    _ => operands.push(translate(&image, lit)),
                }
            }
            image[node.index()] = Some(builder.and(operands));
        }
        builder.finish(translate(&image, matrix))
    }

    /// The Skolem functions of the certificate, or `None` if the formula is false.
    pub fn solve(&self, matrix: Edge, budget: &Budget) -> Result<Option<Skolem>, Error> {
        let formula = self.formula(matrix);
        let solution =
            qbf_core::solve(&formula, &budget.remaining()).map_err(|error| match error {
                SolveError::Stopped => Error::Stopped,
                SolveError::OutOfMemory => Error::OutOfMemory,
                other => Error::unverified(other),
            })?;
        if !solution.is_true() {
            return Ok(None);
        }
        let mut certificate = Certificate::new(&formula, &solution.strategy()).without_hints();
        certificate.minimize(&formula, CONTROLLER_MINIMIZING);
        let aiger = Aiger::from_bytes(&certificate.to_bytes(Encoding::Binary))
            .map_err(Error::unverified)?;
        let circuit = Circuit::from_aiger(&aiger);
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
    meaning: FxHashMap<Edge, Edge>,
}

impl Skolem {
    /// Builds the functions of some existential variables, given values for the universal ones.
    pub fn apply(
        &self,
        aig: &mut Aig,
        universal: impl Iterator<Item = (Edge, Edge)>,
        wanted: &[Edge],
    ) -> Vec<Edge> {
        let leaves =
            universal.filter_map(|(variable, value)| Some((*self.meaning.get(&variable)?, value)));
        let roots: Vec<_> = wanted.iter().map(|variable| self.meaning[variable]).collect();
        aig.copy(&self.aig, leaves, &roots)
    }
}
