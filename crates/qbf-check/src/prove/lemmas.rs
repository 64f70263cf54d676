//! Proves hinted clauses one by one, each with the help of those before it.

use super::graph::{Edge, Graph};
use super::sat::Solver;
use super::{Answer, Limits};

const CONFLICTS_PER_HINT: u32 = 10_000;
/// After this many failures the hints are taken to be worthless.
const FAILURES: usize = 64;

/// The hints that were proved to hold for all inputs.
pub(super) fn proved(graph: &Graph, mut hints: Vec<Vec<Edge>>, limits: &Limits) -> Vec<Vec<Edge>> {
    let mut solver = Solver::many_queries(limits);
    let mut failures = 0;
    hints.retain(|hint| {
        let holds = failures < FAILURES
            && solver.prove(graph, hint, Some(CONFLICTS_PER_HINT)) == Answer::Never;
        failures += usize::from(!holds);
        holds
    });
    hints
}
