//! Tests a clause on all values of the variables below it, 512 at a time.

use std::collections::BTreeMap;

use crate::{edge::Edge, graph::Graph};

/// The most variables below a clause, apart from its own. That bounds the time of one step.
const MAX_SIMULATED: usize = 16;

/// A node's values in 512 assignments.
type Row = [u64; 8];

/// Whether some literal of the clause is true under every assignment. The answer is also no if that
/// would take too many.
pub(crate) fn is_tautology(graph: &Graph, clause: &[Edge]) -> bool {
    // The nodes below the clause get rows in the order of the graph, the constant first.
    let (mut places, mut stack) = (BTreeMap::from([(0, 0)]), clause.to_vec());
    while let Some(edge) = stack.pop() {
        if places.insert(edge.node(), 0).is_none() {
            stack.extend(graph.operands(edge.node()));
        }
    }
    places.values_mut().zip(0..).for_each(|(place, number)| *place = number);
    let local = |edge: &Edge| Edge::to(places[&edge.node()]).negate_if(edge.is_negated());
    let (mut rows, mut free, mut gates) = (vec![[0; 8]; places.len()], Vec::new(), Vec::new());
    for (&node, &place) in places.iter().skip(1) {
        // Where a variable makes its literal true, the clause holds. So it gets the other value.
        if !graph.operands(node).is_empty() {
            gates.push((place, graph.operands(node).iter().map(local).collect::<Vec<_>>()));
        } else if let Some(literal) = clause.iter().find(|edge| edge.node() == node) {
            rows[place] = [ones_if(literal.is_negated()); 8];
        } else if free.len() < MAX_SIMULATED {
            free.push(place);
        } else {
            return false;
        }
    }
    let all_false: Vec<Edge> = clause.iter().map(|edge| !local(edge)).collect();
    (0..1 << free.len()).step_by(512).all(|first| {
        for (bit, &place) in free.iter().enumerate() {
            rows[place] = std::array::from_fn(|word| column(first + 64 * word, bit));
        }
        gates.iter().for_each(|(place, operands)| rows[*place] = conjunction(&rows, operands));
        conjunction(&rows, &all_false) == [0; 8]
    })
}

fn ones_if(condition: bool) -> u64 {
    u64::from(condition).wrapping_neg()
}

/// One bit of each of the 64 numbers from `first` on, which is a multiple of 64.
fn column(first: usize, bit: usize) -> u64 {
    if bit < 6 { !(u64::MAX / ((1 << (1 << bit)) + 1)) } else { ones_if(first >> bit & 1 == 1) }
}

fn conjunction(rows: &[Row], edges: &[Edge]) -> Row {
    edges.iter().fold([u64::MAX; 8], |all, edge| {
        std::array::from_fn(|at| all[at] & (rows[edge.node()][at] ^ ones_if(edge.is_negated())))
    })
}
