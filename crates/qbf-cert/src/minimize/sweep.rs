//! SAT sweeping: merging nodes that simulation suggests and SAT proves equal.

use qbf_graph::{Edge, Node};
use rustc_hash::FxHashMap;

use super::Limits;
use super::oracle::Oracle;
use crate::circuit::Circuit;
use crate::history::{Change, Reason, Rewriting};

const CONFLICTS: u64 = 300;
/// How many earlier nodes with the same random values a node is compared with.
const TWINS: usize = 32;

pub(super) fn sweep(circuit: &Circuit, limits: &Limits) -> (Circuit, Rewriting) {
    let ((mut graph, mut images), mut changes) = (circuit.blank(), Vec::new());
    let mut oracle = Oracle::new(circuit.inputs, true, &limits.stop);
    // Keyed by the word that models leave alone, with signs chosen to make its last bit zero.
    let mut classes = FxHashMap::<u64, Vec<Edge>>::default();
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
        let flipped = oracle.signature(&graph, copy)[0] & 1 == 1;
        let own = copy.negate_if(flipped);
        let class = classes.entry(oracle.signature(&graph, own)[0]).or_default();
        let prove_equal = |&twin: &Edge| {
            let is_candidate = oracle.signature(&graph, own) == oracle.signature(&graph, twin)
                && graph.level(twin) <= graph.level(own);
            let differences = [&[own, !twin][..], &[!own, twin]];
            Some((twin, is_candidate.then(|| oracle.refute(&graph, differences, CONFLICTS))??))
        };
        let mut twins = class.iter().take(1).chain(class.iter().skip(1).rev().take(TWINS));
        match twins.find_map(prove_equal) {
            Some((twin, (solver, steps))) => {
                images[node.index()] = twin.negate_if(flipped);
                changes.push(Change { gate: node, copy, reason: Reason::Sat(solver, steps) });
            }
            None => class.push(own),
        }
    }
    (circuit.moved(graph, &images), Rewriting { images, changes, solvers: oracle.into_solvers() })
}
