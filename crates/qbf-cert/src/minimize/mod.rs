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

use std::time::{Duration, Instant};

use qcir_parse::Formula;

use crate::circuit::Circuit;
use resubstitute::resubstitute;

/// Above this many gates, even one cheap pass would be noticed next to the solving time.
const MAX_DEFAULT_GATES: usize = 4000;

#[derive(Clone, Copy)]
struct Deadline(Option<Instant>);

impl Deadline {
    const NEVER: Self = Self(None);

    fn after(budget: Duration) -> Self {
        Self(Instant::now().checked_add(budget))
    }

    fn has_passed(self) -> bool {
        self.0.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// What every certificate gets. It does not look at the clock, so equal runs give equal files.
pub(crate) fn tidy(circuit: &mut Circuit) {
    if circuit.and_count() <= MAX_DEFAULT_GATES {
        *circuit = resubstitute::<1>(circuit, Deadline::NEVER);
        circuit.drop_lists();
    }
}

/// Repeats all passes while they gain something and time is left.
pub(crate) fn minimize(circuit: &mut Circuit, formula: &Formula, budget: Duration) {
    let end = Deadline::after(budget);
    // No pass may starve the others.
    let share = || Deadline(Deadline::after(budget / 3).0.into_iter().chain(end.0).min());
    let mut before = usize::MAX;
    while circuit.and_count() < before && !end.has_passed() {
        before = circuit.and_count();
        keep_if_smaller(circuit, |circuit| resubstitute::<1>(circuit, share()));
        keep_if_smaller(circuit, |circuit| sweep::sweep(circuit, formula, share()));
        keep_if_smaller(circuit, |circuit| resubstitute::<16>(circuit, share()));
        keep_if_smaller(circuit, |circuit| freedom::exploit(circuit, formula, share()));
    }
}

fn keep_if_smaller(circuit: &mut Circuit, pass: impl FnOnce(&Circuit) -> Circuit) {
    let result = pass(circuit);
    if result.and_count() < circuit.and_count() {
        *circuit = result;
        circuit.drop_lists();
    }
}

#[cfg(test)]
mod tests;
