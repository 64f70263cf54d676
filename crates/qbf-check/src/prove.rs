//! Proves that an edge of a graph is false for all inputs, or finds inputs that make it true.
//! Nothing in here knows of formulas or certificates.

mod abstraction;
mod chain;
mod claim;
mod cnf;
mod cofactor;
mod evidence;
mod flat;
mod full_search;
mod graph;
mod implication;
mod lemmas;
mod light;
mod sat;
mod split;
mod sweep;
mod view;
mod windows;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use rayon::prelude::*;

use cnf::Encoder;
pub(crate) use evidence::{refute_with_proof, write_cnf};
pub(crate) use graph::{Edge, Graph};
pub(crate) use lemmas::{Hints, Lemma, Method, Stage};
use light::Light;

/// Most queries are easy, and for them any preparation is a loss.
const PLAIN_CONFLICTS: u32 = 5000;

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
    /// Set once one thread has the answer to the current query.
    finished: Arc<AtomicBool>,
}

impl Limits {
    pub(crate) fn new(options: &crate::Options) -> Self {
        let deadline = options.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Self { deadline, threads: options.threads.max(1), finished: Arc::default() }
    }

    /// The result of the work for each item, on as many threads as are allowed and of use.
    fn map<T: Sync, R: Send>(&self, items: &[T], work: impl Fn(&T) -> R + Sync + Send) -> Vec<R> {
        let threads = self.threads.min(items.len());
        let pool = || rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok();
        match (threads > 1).then(pool).flatten() {
            Some(pool) => pool.install(|| items.par_iter().with_max_len(1).map(work).collect()),
            None => items.iter().map(work).collect(),
        }
    }

    pub(crate) fn expired(&self) -> bool {
        self.finished.load(Ordering::Relaxed)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// Decides whether `target` can be true. The `hints` may help, and are not trusted.
pub(crate) fn refute(graph: &Graph, target: Edge, hints: &Hints, limits: &Limits) -> Answer {
    if target != Edge::FALSE && lemmas::prove(graph, !target, hints, limits) {
        return Answer::Never;
    }
    refute_unaided(graph, target, limits)
}

fn refute_unaided(graph: &Graph, target: Edge, limits: &Limits) -> Answer {
    if target == Edge::FALSE {
        return Answer::Never;
    }
    let mut solver = Light::new(Encoder::one_sided(), limits);
    solver.add(graph, &[target]);
    match solver.solve(graph, &[], PLAIN_CONFLICTS) {
        Answer::Unknown if !limits.expired() => {
            drop(solver);
            refute_hard(graph, target, limits)
        }
        answer => answer,
    }
}

fn refute_hard(graph: &Graph, target: Edge, limits: &Limits) -> Answer {
    let (graph, target) = sweep::sweep(graph, target, limits);
    split::refute(&graph, target, limits)
}

#[cfg(test)]
mod tests;
