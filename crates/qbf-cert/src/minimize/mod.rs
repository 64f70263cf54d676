//! Passes that make a circuit smaller.
//!
//! None of them lets a function read an input from a later block than it did before, so
//! dependencies stay legal in form as well as in meaning.

mod express;
mod freedom;
mod goal;
mod oracle;
mod resubstitute;
mod sweep;

use std::sync::Arc;
use std::time::{Duration, Instant};

use qbf_sat::{Cancel, Stop};
use qcir_parse::Formula;

use crate::circuit::{Circuit, Ports};
use crate::history::{Basis, History, Rewriting};
use resubstitute::resubstitute;

/// Above this many gates, even one cheap pass would be noticed next to the solving time.
const MAX_DEFAULT_GATES: usize = 4000;

/// A circuit that passes work on.
#[derive(Clone, Debug)]
pub(crate) struct Draft {
    pub circuit: Circuit,
    /// `None` if no proof is wanted.
    pub history: Option<History>,
}

impl Draft {
    /// What every certificate gets. It does not look at the clock, so equal runs give equal files.
    pub fn tidy(&mut self) {
        if self.circuit.and_count() <= MAX_DEFAULT_GATES {
            self.rewrite(resubstitute::<1>(&self.circuit, &Stop::default()));
        }
    }

    /// Repeats all passes while they gain something and time is left.
    pub fn minimize(&mut self, formula: &Formula, ports: &Ports, budget: Duration) {
        let start = Instant::now();
        let left = || budget.saturating_sub(start.elapsed());
        // No pass may starve the others.
        let share = || Stop::new(&Cancel::default(), Some(left().min(budget / 3)));
        let mut before = usize::MAX;
        while self.circuit.and_count() < before && !left().is_zero() {
            before = self.circuit.and_count();
            self.rewrite(resubstitute::<1>(&self.circuit, &share()));
            self.rewrite(sweep::sweep(&self.circuit, &share()));
            self.rewrite(resubstitute::<16>(&self.circuit, &share()));
            self.replace(freedom::exploit(&self.circuit, formula, ports, &share()));
        }
    }

    /// Takes the result of a pass that keeps all functions, if it is smaller.
    fn rewrite(&mut self, (circuit, rewriting): (Circuit, Rewriting)) {
        if circuit.and_count() < self.circuit.and_count() {
            let mut before = std::mem::replace(&mut self.circuit, circuit);
            before.graph.shrink();
            if let Some(history) = &mut self.history {
                history.passes.push(Arc::new((before, rewriting)));
            }
        }
    }

    /// Takes a circuit that wins for a reason of its own, if it is smaller.
    fn replace(&mut self, result: Option<(Circuit, Basis)>) {
        if let Some((circuit, basis)) =
            result.filter(|(new, _)| new.and_count() < self.circuit.and_count())
        {
            self.circuit = circuit;
            self.history = self.history.take().map(|_| History::new(basis));
        }
    }
}

#[cfg(test)]
mod tests;
