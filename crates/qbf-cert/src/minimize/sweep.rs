//! The pass that merges equal gates, by SAT sweeping.

use qbf_graph::oracle::Oracle;
use qbf_graph::{Classes, Node};

use super::Limits;
use crate::circuit::Circuit;
use crate::history::{Change, Reason, Rewriting};

pub(super) fn sweep(circuit: &Circuit, limits: &Limits) -> (Circuit, Rewriting) {
    let ((mut graph, mut images), mut changes) = (circuit.blank(), Vec::new());
    let mut oracle = Oracle::new(circuit.inputs, true, &limits.stop);
    let mut classes = Classes::default();
    let mut cone = circuit.graph.cone(&circuit.outputs);
    cone.retain(|node| node.index() > 0);
    for node in [Node::default()].into_iter().chain(cone) {
        let fresh = graph.len();
        if let Some([left, right]) = circuit.graph.pair(node) {
            images[node.index()] = graph.minimal_and(left.through(&images), right.through(&images));
            if graph.len() == fresh || !limits.allow_more(&changes) {
                continue;
            }
        }
        let copy = images[node.index()];
        if let Some((equal, solver, steps)) = classes.merge(&graph, &mut oracle, copy) {
            images[node.index()] = equal;
            changes.push(Change { gate: node, copy, reason: Reason::Sat(solver, steps) });
        }
    }
    (circuit.moved(graph, &images), Rewriting { images, changes, solvers: oracle.into_solvers() })
}
