//! Passes that make a circuit smaller.
//!
//! None of them lets a function read an input from a later block than it did before, so
//! dependencies stay legal in form as well as in meaning.
//!
//! Each change has to be proved, and a check should take at most twice as long for it. So the proof
//! may grow only by an allowance, which the cheapest passes get to spend first.

mod express;
mod freedom;
mod goal;
mod resubstitute;
mod sweep;

use std::sync::Arc;
use std::time::{Duration, Instant};

use qbf_sat::{Cancel, Stop};
use qcir_parse::Formula;

use crate::circuit::{Circuit, Ports};
use crate::history::{Basis, Change, History, Rewriting};
use resubstitute::resubstitute;

/// Above this many gates, even one cheap pass would be noticed next to the solving time.
const MAX_TIDIED_GATES: usize = 4000;
/// A byte of a pass's proof takes up to this many times as long to check as one of the solver's.
const ALLOWANCE_DIVISOR: usize = 3;
/// The bytes that passes may always add to a proof: about what starting the checker costs.
const BASE_ALLOWANCE: usize = 40_000;

/// A pass that keeps the function of every gate.
type Pass = fn(&Circuit, &Limits) -> (Circuit, Rewriting);

/// When a pass has to stop changing gates, and copy the rest as it is.
struct Limits {
    stop: Stop,
    changes: usize,
}

impl Limits {
    fn until(stop: Stop) -> Self {
        Self { stop, changes: usize::MAX }
    }

    fn allow_more(&self, changes: &[Change]) -> bool {
        changes.len() < self.changes && self.stop.check().is_ok()
    }
}

/// What the freedom pass is held to: the bytes of its proof, and the gates that it starts from.
struct Freedom {
    max_size: usize,
    max_gates: usize,
}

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
        self.apply_two_level_rules();
        if self.circuit.and_count() <= MAX_TIDIED_GATES {
            let (circuit, why) = resubstitute::<1>(&self.circuit, &Limits::until(Stop::default()));
            if circuit.and_count() < self.circuit.and_count() {
                self.advance(circuit, why);
            }
        }
    }

    /// As a pass of its own, each use of a rule is proved on a few gates. If the rules were applied
    /// while a wide gate is taken apart, each would need a SAT call on all of that gate.
    fn apply_two_level_rules(&mut self) {
        let (mut graph, mut images) = self.circuit.blank();
        for (gate, operands) in self.circuit.gates() {
            let [left, right] = operands.map(|operand| operand.through(&images));
            images[gate.index()] = graph.minimal_and(left, right);
        }
        let circuit = self.circuit.moved(graph, &images);
        if circuit.and_count() < self.circuit.and_count() {
            self.advance(circuit, Rewriting { images, ..Rewriting::default() });
        }
    }

    /// Repeats all passes while they gain something and time is left.
    pub fn minimize(&mut self, formula: &Formula, ports: &Ports, budget: Duration) {
        let start = Instant::now();
        let left = || budget.saturating_sub(start.elapsed());
        // No pass may starve the others.
        let share = || Stop::new(&Cancel::default(), Some(left().min(budget / 3)));
        let size = self.proof_size(ports);
        self.history.take_if(|_| size.is_none());
        let size = size.unwrap_or(0);
        let operands: usize = formula.gates().map(|gate| gate.operands.len()).sum();
        let mut room = BASE_ALLOWANCE + (size + operands) / ALLOWANCE_DIVISOR;
        let mut freedom = Freedom { max_size: size + room, max_gates: usize::MAX };
        let mut before = usize::MAX;
        while self.circuit.and_count() < before && !left().is_zero() {
            before = self.circuit.and_count();
            tracing::info!(gates = before, "minimizing");
            // The other passes know only blocks, and so might add an input that a function must not read.
            if formula.has_dependencies() {
                self.rewrite(resubstitute::<16>, share, &mut room);
                continue;
            }
            for pass in [resubstitute::<1>, sweep::sweep, resubstitute::<16>] {
                self.rewrite(pass, share, &mut room);
            }
            room = self.exploit(formula, ports, share, &mut freedom).unwrap_or(room);
        }
    }

    /// Runs the freedom pass, and returns the room that is left in the proof if its result is taken.
    ///
    /// The pass costs several SAT calls per gate, and the size of its proof is known only at the
    /// end. So after a result that could not be taken, it waits until the circuit has halved.
    fn exploit(
        &mut self,
        formula: &Formula,
        ports: &Ports,
        stop: impl Fn() -> Stop,
        freedom: &mut Freedom,
    ) -> Option<usize> {
        let gates = self.circuit.and_count();
        (gates <= freedom.max_gates).then_some(())?;
        let (circuit, basis) = freedom::exploit(&self.circuit, formula, ports, &stop())?;
        let room = self.replace(circuit, basis, ports, freedom.max_size);
        if room.is_none() {
            freedom.max_gates = gates / 2;
        }
        room
    }

    fn proof_size(&self, ports: &Ports) -> Option<usize> {
        Some(self.history.as_ref()?.prove(ports, &self.circuit)?.size())
    }

    /// Takes the result of a pass if it is smaller. While its proof needs more `room` than is left,
    /// the pass is run again with fewer changes.
    fn rewrite(&mut self, pass: Pass, stop: impl Fn() -> Stop, room: &mut usize) {
        let mut changes = usize::MAX;
        while changes > 0 {
            let (circuit, why) = pass(&self.circuit, &Limits { stop: stop(), changes });
            if circuit.and_count() >= self.circuit.and_count() {
                return;
            }
            let cost = self.history.as_ref().map_or(0, |_| why.proof_size(&self.circuit, &circuit));
            if cost <= *room {
                *room -= cost;
                return self.advance(circuit, why);
            }
            changes = why.changes.len() * *room / cost * 7 / 8;
        }
    }

    fn advance(&mut self, circuit: Circuit, rewriting: Rewriting) {
        let mut before = std::mem::replace(&mut self.circuit, circuit);
        before.graph.shrink();
        if let Some(history) = &mut self.history {
            history.passes.push(Arc::new((before, rewriting)));
        }
    }

    /// Takes a circuit that wins for a reason of its own, if it is smaller and its proof has at most
    /// `max_size` bytes. Returns how many of those are left.
    fn replace(
        &mut self,
        circuit: Circuit,
        basis: Basis,
        ports: &Ports,
        max_size: usize,
    ) -> Option<usize> {
        (circuit.and_count() < self.circuit.and_count()).then_some(())?;
        let new = Self { circuit, history: self.history.as_ref().map(|_| History::new(basis)) };
        let room = max_size.checked_sub(new.proof_size(ports).unwrap_or(0))?;
        *self = new;
        Some(room)
    }
}

#[cfg(test)]
mod tests;
