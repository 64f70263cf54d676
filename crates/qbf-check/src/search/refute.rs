//! Decides whether an edge can be true, with no help.

use qbf_kernel::Edge;

use super::answer::Answer;
use super::graph::Graph;
use super::sat::Solver;
use super::{split, sweep};
use crate::limits::Limits;

/// Most queries are easy, and for them any preparation is a loss.
const PLAIN_CONFLICTS: u32 = 5000;

pub(super) fn refute(graph: &Graph, target: Edge, limits: &Limits) -> Answer {
    if target == Edge::FALSE {
        return Answer::Never;
    }
    let mut solver = Solver::one_sided(limits);
    solver.add(graph, &[target]);
    match solver.solve(graph, &[], Some(PLAIN_CONFLICTS)) {
        Answer::Unknown if !limits.expired() => {
            drop(solver);
            refute_hard(graph, target, limits)
        }
        answer => answer,
    }
}

pub(super) fn refute_hard(graph: &Graph, target: Edge, limits: &Limits) -> Answer {
    let (graph, target) = sweep::sweep(graph, target, limits);
    split::refute(&graph, target, limits)
}
