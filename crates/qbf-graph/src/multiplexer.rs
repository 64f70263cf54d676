//! Disjunctions whose terms a decision tree tells apart, such as the rows of a lookup table.
//!
//! The usual clauses give each term a variable, and say that one of them holds. Clauses along the
//! paths of the tree need no such variables, and propagate from the result back to the selected data.

use crate::edge::Edge;
use crate::graph::Graph;

/// The most operands of a term. A term's clauses have up to the square of that in literals.
const WIDEST: usize = 16;

/// The edges whose conjunction the term is, in rising order.
fn factors<'g>(graph: &'g Graph, term: &'g Edge) -> &'g [Edge] {
    match graph.and_operands(*term) {
        [] => std::slice::from_ref(term),
        operands => operands,
    }
}

/// A vertex of the decision tree.
struct Branch {
    /// The decisions that lead to it.
    path: Vec<Edge>,
    /// Those, and the factors that earlier vertices have found in all their terms.
    known: Vec<Edge>,
    terms: Vec<Edge>,
}

/// Cubes of which one holds exactly if no term does. `None` if no decision tree parts the terms.
pub(crate) fn gaps(graph: &Graph, terms: Vec<Edge>) -> Option<Vec<Vec<Edge>>> {
    if terms.iter().any(|term| factors(graph, term).len() > WIDEST) {
        return None;
    }
    let has = |term: &Edge, edge: Edge| factors(graph, term).binary_search(&edge).is_ok();
    let (mut gaps, mut branches) =
        (Vec::new(), vec![Branch { path: Vec::new(), known: Vec::new(), terms }]);
    while let Some(Branch { path, mut known, terms }) = branches.pop() {
        let mut decision = None;
        for &edge in factors(graph, &terms[0]) {
            if known.contains(&edge) {
                continue;
            }
            if terms.iter().all(|term| has(term, edge)) {
                gaps.push([&path[..], &[!edge]].concat());
                known.push(edge);
            } else if terms.iter().all(|term| has(term, edge) || has(term, !edge)) {
                decision = Some(edge);
            }
        }
        if terms.len() > 1 {
            branches.extend([decision?, !decision?].map(|edge| Branch {
                path: [&path[..], &[edge]].concat(),
                known: [&known[..], &[edge]].concat(),
                terms: terms.iter().copied().filter(|term| has(term, edge)).collect(),
            }));
        }
    }
    Some(gaps)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ASSIGNMENTS, Node};

    #[test]
    fn the_gaps_are_where_no_term_holds() {
        let (mut parted, mut refused) = (0, 0);
        for seed in 0..2000 {
            let (mut rng, mut graph) = (fastrand::Rng::with_seed(seed), Graph::new([0; 6]));
            let mut terms = Vec::new();
            for _ in 0..rng.usize(1..6) {
                let literal = |index| {
                    let is_present = rng.usize(..6) >= index;
                    is_present.then(|| Node::of_variable(index).is(rng.bool()))
                };
                terms.push(graph.and((0..6).filter_map(literal)));
            }
            let all = |cube: &[Edge]| {
                let words = cube.iter().map(|edge| edge.mask(ASSIGNMENTS[edge.node().index() - 1]));
                words.fold(u64::MAX, |all, word| all & word)
            };
            let covered = terms.iter().fold(0, |any, term| any | all(factors(&graph, term)));
            let is_wide = terms.len() > 2;
            match gaps(&graph, terms) {
                Some(gaps) => {
                    parted += usize::from(is_wide);
                    assert_eq!(gaps.iter().fold(0, |any, gap| any | all(gap)), !covered, "{seed}");
                }
                None => refused += 1,
            }
        }
        assert!(parted > 100 && refused > 100, "{parted} {refused}");
    }
}
