//! Orders of variables that follow from the structure of their constraints.
//!
//! Encoders tend to number a variable after those that it depends on, and the passes try that order
//! first. These serve when it fails. An order only decides what is found, and never what is sound.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use qbf_graph::{Edge, Graph, Node};
use rustc_hash::FxHashMap;

use super::constraints::Constraint;
use super::occurrences::Occurrences;

/// The variables from the likely inputs of a circuit to its likely outputs.
///
/// Only an AND gate shows which of its variables is the output. Without the clauses of those, the
/// variable with the fewest constraints left is taken for the last gate, again and again.
pub(in crate::simplify) fn inputs_first(
    graph: &Graph,
    occurrences: &Occurrences,
    variables: &[Node],
) -> Vec<Node> {
    let list = &occurrences.constraints.list;
    let cube = |constraint: usize| {
        let edge = list[constraint].edge;
        if edge.is_negated() { graph.operands(edge.node()) } else { &[] }
    };
    let pairs: FxHashMap<[Edge; 2], usize> =
        (0..list.len()).filter_map(|index| Some((cube(index).try_into().ok()?, index))).collect();
    let (mut is_taken, mut order, mut others) = (vec![false; list.len()], Vec::new(), Vec::new());
    for &variable in variables {
        let gate = |&constraint: &usize| {
            let cube = Some(cube(constraint)).filter(|cube| cube.len() > 2)?;
            let own = !*cube.iter().find(|edge| edge.node() == variable)?;
            let converse = |&edge: &Edge| match edge == !own {
                true => Some(constraint),
                false => pairs.get(&[own.min(!edge), own.max(!edge)]).copied(),
            };
            cube.iter().map(converse).collect::<Option<Vec<usize>>>()
        };
        match occurrences.of(variable).iter().find_map(gate) {
            Some(clauses) => {
                clauses.into_iter().for_each(|clause| is_taken[clause] = true);
                order.push(variable);
            }
            None => others.push(variable),
        }
    }
    let mut left = vec![None; occurrences.helps.len()];
    for &variable in &others {
        let open = occurrences.of(variable).iter().filter(|&&constraint| !is_taken[constraint]);
        left[variable.index()] = Some(open.count());
    }
    // A variable with fewer than two constraints left is no gate.
    let entry = |variable: Node, count: usize| {
        Reverse((count < 2, count as u32, occurrences.of(variable).len() as u32, variable))
    };
    let mut heap: BinaryHeap<_> =
        others.iter().filter_map(|&node| Some(entry(node, left[node.index()]?))).collect();
    // Most entries are outdated, and still in the heap when all variables have their place.
    while order.len() < variables.len()
        && let Some(Reverse((_, count, _, variable))) = heap.pop()
    {
        if left[variable.index()].take_if(|left| *left == count as usize).is_none() {
            continue;
        }
        order.push(variable);
        for &constraint in occurrences.of(variable) {
            if !std::mem::replace(&mut is_taken[constraint], true) {
                for &(other, _) in &occurrences.supports[constraint].variables {
                    if let Some(count) = &mut left[other.index()] {
                        *count -= 1;
                        heap.push(entry(other, *count));
                    }
                }
            }
        }
    }
    order.reverse();
    order
}

/// The variables of one block as the steps of a game would compute them. One comes early if its
/// constraints read only early moves, and then if many of them read no variable that is yet to come.
/// The time is quadratic in their number.
pub(in crate::simplify) fn in_time(
    graph: &Graph,
    occurrences: &Occurrences,
    variables: &[Node],
) -> Vec<Node> {
    // By node: one bit for each block that it reads, with the inner ones highest.
    let mut blocks = vec![0u64; graph.len()];
    let depth = graph.level(variables[0].is(true));
    for node in graph.nodes().skip(1) {
        let below = graph.operands(node).iter().map(|operand| blocks[operand.node().index()]);
        let own = (1u64 << 63).checked_shr(depth.saturating_sub(graph.level(node.is(true))));
        blocks[node.index()] = below.fold(own.unwrap_or(0), |all, some| all | some);
    }
    let reads = |&constraint: &usize| {
        let Constraint { edge, context, .. } = occurrences.constraints.list[constraint];
        let edges = occurrences.constraints.dont_cares_within(context, 0).chain([edge]);
        edges.fold(0, |all, edge| all | blocks[edge.node().index()])
    };
    let mut open: Vec<usize> =
        occurrences.supports.iter().map(|support| support.variables.len()).collect();
    let mut ready = vec![0; occurrences.helps.len()];
    let mut waiting = Vec::new();
    for &variable in variables {
        let own = occurrences.of(variable);
        ready[variable.index()] = own.iter().filter(|&&constraint| open[constraint] == 1).count();
        waiting.push(([own.iter().map(reads).max(), own.iter().map(reads).min()], variable));
    }
    let mut order = Vec::new();
    while let Some(next) = (0..waiting.len()).min_by_key(|&index| {
        let (time, variable) = waiting[index];
        (time, Reverse((ready[variable.index()] << 16) / occurrences.of(variable).len().max(1)))
    }) {
        let (_, variable) = waiting.remove(next);
        order.push(variable);
        for &constraint in occurrences.of(variable) {
            open[constraint] -= 1;
            if open[constraint] == 1 {
                let support = &occurrences.supports[constraint].variables;
                support.iter().for_each(|&(other, _)| ready[other.index()] += 1);
            }
        }
    }
    order
}
