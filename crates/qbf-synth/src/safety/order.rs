//! Variable orders for the decision diagrams.

use std::collections::VecDeque;

use qbf_graph::Edge;
use rustc_hash::FxHashMap;

use crate::circuit::{Circuit, replace};

/// Two orders of the inputs and latches on which the error depends, now or later. Both come from
/// a depth-first search, which keeps those together that meet in a gate. One takes a gate's older
/// operand first, which suits control logic, and one the younger, which suits arithmetic.
pub(super) fn candidates(circuit: &Circuit) -> [Vec<Edge>; 2] {
    [true, false].map(|older_first| depth_first(circuit, older_first))
}

fn depth_first(circuit: &Circuit, older_first: bool) -> Vec<Edge> {
    let next: FxHashMap<_, _> = replace(&circuit.latches, &circuit.next).collect();
    let mut seen = vec![false; circuit.aig.len()];
    seen[0] = true;
    let mut roots = VecDeque::from([circuit.outputs[0]]);
    let (mut order, mut open) = (Vec::new(), Vec::new());
    while let Some(lit) = open.pop().or_else(|| roots.pop_front()) {
        if std::mem::replace(&mut seen[lit.node().index()], true) {
            continue;
        }
        if let Some([younger, older]) = circuit.aig.pair(lit.node()) {
            open.extend(if older_first { [younger, older] } else { [older, younger] });
        } else {
            let leaf = lit.node().is(true);
            order.push(leaf);
            roots.extend(next.get(&leaf));
        }
    }
    order
}
