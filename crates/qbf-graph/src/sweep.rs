//! SAT sweeping (Kuehlmann, ICCAD 2004): simulation sorts nodes into classes that may be equal, and
//! a SAT solver decides. Only what the solver has proved is merged, so every function is kept.

use qbf_sat::Step;
use rustc_hash::FxHashMap;

use crate::edge::Edge;
use crate::graph::Graph;
use crate::oracle::Oracle;

/// The conflicts for proving two nodes equal. A harder merge would cost too much proof.
const SWEEP_CONFLICTS: u64 = 300;
/// The earlier nodes of its class that a node is compared with. A bound keeps sweeping linear.
const SWEEP_CANDIDATES: usize = 32;

/// Keyed by the word that models leave alone, with signs chosen to make its last bit zero.
#[derive(Default)]
pub struct Classes(FxHashMap<u64, Vec<Edge>>);

impl Classes {
    /// An earlier edge of no later level that equals this one, with the oracle's solver and its
    /// steps for both directions. If there is none, the edge joins its class.
    pub fn merge(
        &mut self,
        graph: &Graph,
        oracle: &mut Oracle<'_>,
        edge: Edge,
    ) -> Option<(Edge, usize, [Step; 2])> {
        let flipped = oracle.signature(graph, edge)[0] & 1 == 1;
        let own = edge.negate_if(flipped);
        let class = self.0.entry(oracle.signature(graph, own)[0]).or_default();
        let mut candidates =
            class.iter().take(1).chain(class.iter().skip(1).rev().take(SWEEP_CANDIDATES));
        let merge = candidates.find_map(|&other| {
            let is_alike = oracle.signature(graph, own) == oracle.signature(graph, other);
            (is_alike && graph.level(other) <= graph.level(own)).then_some(())?;
            let (solver, steps) =
                oracle.refute(graph, [&[own, !other], &[!own, other]], SWEEP_CONFLICTS)?;
            Some((other.negate_if(flipped), solver, steps))
        });
        class.extend(merge.is_none().then_some(own));
        merge
    }
}
