//! The final query. The target is false exactly if each conjunct of its negation is true, so the
//! conjuncts are shared out among the threads.

use std::sync::atomic::Ordering;

use qbf_kernel::Edge;

use super::answer::Answer;
use super::graph::Graph;
use super::sat::Solver;
use crate::limits::Limits;

/// Each thread takes its conjuncts in at most this many calls.
const CALLS: usize = 64;

pub(super) fn refute(graph: &Graph, target: Edge, limits: &Limits) -> Answer {
    // A gate is opened once. When it is met again, its conjuncts are already there.
    let mut opened = vec![false; graph.len()];
    let mut conjuncts =
        graph.conjuncts(!target, |node| !std::mem::replace(&mut opened[node], true));
    conjuncts.retain(|edge| edge.is_negated() || graph.operands(edge.node()).is_none());
    let limits = &Limits { finished: Default::default(), ..limits.clone() };
    let shares: Vec<&[Edge]> = conjuncts.chunks(conjuncts.len().div_ceil(limits.threads)).collect();
    let answers = limits.map(&shares, |share| {
        let answer = prove_all(graph, share, limits);
        if answer != Answer::Never {
            limits.finished.store(true, Ordering::Relaxed);
        }
        answer
    });
    answers.into_iter().fold(Answer::Never, |left, right| match (left, right) {
        (found @ Answer::Holds(_), _) | (_, found @ Answer::Holds(_)) => found,
        (Answer::Never, Answer::Never) => Answer::Never,
        _ => Answer::Unknown,
    })
}

fn prove_all(graph: &Graph, conjuncts: &[Edge], limits: &Limits) -> Answer {
    let mut solver = Solver::many_queries(limits);
    for batch in conjuncts.chunks(conjuncts.len().div_ceil(CALLS)) {
        match solver.prove_each(graph, batch) {
            Answer::Never => {}
            other => return other,
        }
    }
    Answer::Never
}
