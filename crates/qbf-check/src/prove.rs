//! Proves that an edge of a graph is false for all inputs, or finds inputs that make it true.
//! Nothing in here knows of formulas or certificates.

mod cnf;
mod evidence;
mod graph;
mod lemmas;
mod sat;
mod split;
mod sweep;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

pub(crate) use evidence::{refute_with_proof, write_cnf};
pub(crate) use graph::{Edge, Graph};
use sat::Solver;

/// Most queries are easy, and for them any preparation is a loss.
const PLAIN_CONFLICTS: u32 = 3000;

/// Whether an edge can be true.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Never,
    /// It is true for these values of the inputs.
    Holds(Vec<bool>),
    Unknown,
}

#[derive(Clone)]
pub(crate) struct Limits {
    deadline: Option<Instant>,
    threads: usize,
    /// Set once one thread has the answer.
    finished: Arc<AtomicBool>,
}

impl Limits {
    pub(crate) fn new(options: &crate::Options) -> Self {
        let deadline = options.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Self { deadline, threads: options.threads.max(1), finished: Arc::default() }
    }

    pub(crate) fn expired(&self) -> bool {
        self.finished.load(Ordering::Relaxed)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// Decides whether `target` can be true. `hints` gives clauses that may help; they are not trusted.
pub(crate) fn refute(
    graph: &Graph,
    target: Edge,
    hints: impl FnOnce() -> Vec<Vec<Edge>>,
    limits: &Limits,
) -> Answer {
    if target == Edge::FALSE {
        return Answer::Never;
    }
    let mut solver = Solver::single_query(limits);
    solver.add(graph, &[target]);
    match solver.solve(graph, &[], Some(PLAIN_CONFLICTS)) {
        Answer::Unknown if !limits.expired() => {
            drop(solver);
            refute_hard(graph, target, hints(), limits)
        }
        answer => answer,
    }
}

fn refute_hard(graph: &Graph, target: Edge, mut hints: Vec<Vec<Edge>>, limits: &Limits) -> Answer {
    let swept = sweep::sweep(graph, hints.iter().flatten().copied().chain([target]), limits);
    hints.iter_mut().flatten().for_each(|edge| *edge = swept.edge(*edge));
    let lemmas = lemmas::proved(&swept.graph, hints, limits);
    split::refute(&swept.graph, swept.edge(target), &lemmas, limits)
}

#[cfg(test)]
mod tests;
