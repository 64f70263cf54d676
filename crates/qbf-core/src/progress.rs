//! How a long call is going, for logs, callbacks and other threads.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use qbf_graph::Node;
use qcir_parse::{Formula, Var};

use crate::game::History;

/// The state of a running call. It prints as one line.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The time since the call began.
    pub elapsed: Duration,
    /// The resident memory of the whole process, in bytes.
    pub memory: usize,
    /// The refinements so far, of all engines.
    pub refinements: u64,
    /// The engines that have had a turn and are still at work, as of the end of their latest turn.
    pub engines: Vec<EngineReport>,
}

/// The state of one engine.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EngineReport {
    /// Its name, as [`Options::engine`](crate::Options::engine) takes it.
    pub name: &'static str,
    /// The time that it has had in this call.
    pub time: Duration,
    /// What it counts as a step, such as `refinements`.
    pub unit: &'static str,
    /// The steps of its current attempt.
    pub steps: u64,
    /// An estimate of its memory, in bytes.
    pub memory: usize,
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:.0} s, {} MiB", self.elapsed.as_secs_f64(), self.memory >> 20)?;
        for EngineReport { name, time, unit, steps, memory } in &self.engines {
            let (seconds, mebibytes) = (time.as_secs_f64(), memory >> 20);
            write!(out, "; {name}: {seconds:.1} s, {steps} {unit}, {mebibytes} MiB")?;
        }
        Ok(())
    }
}

/// A function that gets a [`Report`] every few seconds, on one of the threads that solve.
#[derive(Clone)]
pub struct Callback(pub(crate) Arc<dyn Fn(&Report) + Send + Sync>);

impl Callback {
    /// The solver waits while the function runs.
    pub fn new(function: impl Fn(&Report) + Send + Sync + 'static) -> Self {
        Self(Arc::new(function))
    }
}

impl fmt::Debug for Callback {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Callback")
    }
}

#[derive(Default)]
pub(crate) struct Latest {
    pub report: Report,
    /// The variables that are true in the leading search's outer move, and the way to its game.
    pub candidate: Option<(Vec<Node>, History)>,
}

/// A view of a running solver for another thread.
#[derive(Clone, Default)]
pub struct Progress(Arc<Mutex<Latest>>);

impl Progress {
    /// The refinements made so far, by all threads.
    pub fn refinements(&self) -> u64 {
        self.latest().report.refinements
    }

    /// The move that the search would try next for the outermost block of the solver's formula. It
    /// beats the replies met so far, and is **not proved** to win. `None` before the search has one.
    pub fn candidate(&self, formula: &Formula) -> Option<Vec<(Var, bool)>> {
        // The searches of a DQBF are about other formulas.
        if formula.has_dependencies() {
            return None;
        }
        let ((played, history), outer) =
            (self.latest().candidate.clone()?, formula.prefix().first()?);
        let mut values = vec![false; formula.vars().len()];
        played.iter().for_each(|variable| values[variable.index() - 1] = true);
        history.complete_outer_move(outer.quantifier, &mut values);
        Some(outer.vars.iter().map(|&var| (var, values[var.index()])).collect())
    }

    pub(crate) fn latest(&self) -> MutexGuard<'_, Latest> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Progress").field(&self.latest().report).finish()
    }
}
