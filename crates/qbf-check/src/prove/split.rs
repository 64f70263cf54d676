//! The final query. The target is false exactly if each conjunct of its negation is true, so the
//! conjuncts are shared out among the threads.

use std::sync::atomic::Ordering;

use rayon::prelude::*;

use super::graph::{Edge, Graph};
use super::sat::Solver;
use super::{Answer, Limits};

/// Each thread takes its conjuncts in at most this many calls.
const CALLS: usize = 64;

/// The `lemmas` must hold for all inputs.
pub(super) fn refute(graph: &Graph, target: Edge, lemmas: &[Vec<Edge>], limits: &Limits) -> Answer {
    // A gate is opened once. When it is met again, its conjuncts are already there.
    let mut opened = vec![false; graph.len()];
    let mut conjuncts =
        graph.conjuncts(!target, |node| !std::mem::replace(&mut opened[node], true));
    conjuncts.retain(|edge| edge.is_negated() || graph.operands(edge.node()).is_none());
    let share = conjuncts.len().div_ceil(limits.threads);
    let prove_share = |conjuncts: &[Edge]| {
        let answer = prove_all(graph, conjuncts, lemmas, limits);
        if answer != Answer::Never {
            limits.finished.store(true, Ordering::Relaxed);
        }
        answer
    };
    let shares = conjuncts.len().div_ceil(share);
    let pool =
        (shares > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(shares).build().ok());
    let Some(pool) = pool.flatten() else { return prove_share(&conjuncts) };
    pool.install(|| {
        conjuncts.par_chunks(share).map(prove_share).reduce(
            || Answer::Never,
            |left, right| match (left, right) {
                (found @ Answer::Holds(_), _) | (_, found @ Answer::Holds(_)) => found,
                (Answer::Never, Answer::Never) => Answer::Never,
                _ => Answer::Unknown,
            },
        )
    })
}

fn prove_all(graph: &Graph, conjuncts: &[Edge], lemmas: &[Vec<Edge>], limits: &Limits) -> Answer {
    let mut solver = Solver::many_queries(limits);
    lemmas.iter().for_each(|lemma| solver.add(graph, lemma));
    for batch in conjuncts.chunks(conjuncts.len().div_ceil(CALLS)) {
        match solver.prove_each(graph, batch) {
            Answer::Never => {}
            other => return other,
        }
    }
    Answer::Never
}
