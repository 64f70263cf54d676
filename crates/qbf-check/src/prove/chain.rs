//! A normal form for conjunctions: a chain of the sorted conjuncts, less the redundant ones.
//!
//! The solver, the certificate and the formula bracket one conjunction in different ways, and drop
//! different redundant parts of it. In this form they mostly meet again.

use super::graph::{Edge, Graph};

/// How many links of a clause are looked at.
const MAX_LINKS: usize = 64;

/// Both tables are by edge, and blank between calls.
#[derive(Default)]
pub(super) struct Chains {
    is_present: Vec<bool>,
    /// A clause among the conjuncts whose chain ends with the edge, or else false.
    ending: Vec<Edge>,
}

/// Edges whose conjunction is `edge`; for a chain, its conjuncts in falling order.
fn links(graph: &Graph, edge: Edge) -> impl Iterator<Item = Edge> {
    let as_and = |edge: Edge| graph.operands(edge.node()).filter(|_| !edge.is_negated());
    let mut rest = Some(edge);
    std::iter::from_fn(move || {
        let edge = rest.take()?;
        let Some([low, high]) = as_and(edge) else { return Some(edge) };
        let [prefix, last] = if as_and(high).is_some() { [high, low] } else { [low, high] };
        rest = Some(prefix);
        Some(last)
    })
}

fn last_link(graph: &Graph, edge: Edge) -> Edge {
    links(graph, edge).next().unwrap_or(edge)
}

impl Chains {
    /// Replaces the edges by the links of the normal form of their conjunction. Returns how many
    /// edges that had to read.
    pub fn normalise(&mut self, graph: &Graph, edges: &mut Vec<Edge>) -> usize {
        for position in 0..edges.len() {
            let mut parts = links(graph, edges[position]);
            edges[position] = parts.next().expect("an edge has a link");
            edges.extend(parts);
        }
        let work = edges.len();
        edges.retain(|&edge| edge != Edge::TRUE);
        edges.sort_unstable();
        edges.dedup();
        if edges.first() == Some(&Edge::FALSE) || !self.drop_redundant(graph, edges) {
            *edges = vec![Edge::FALSE];
        }
        work
    }

    /// Returns false if the conjuncts contradict each other. A dropped one is at once no longer
    /// present, so no two can be dropped for each other's sake.
    fn drop_redundant(&mut self, graph: &Graph, conjuncts: &mut Vec<Edge>) -> bool {
        self.is_present.resize(2 * graph.len(), false);
        self.ending.resize(2 * graph.len(), Edge::FALSE);
        let is_clause = |edge: &&Edge| edge.is_negated() && graph.operands(edge.node()).is_some();
        conjuncts.iter().for_each(|edge| self.is_present[edge.index()] = true);
        for &clause in conjuncts.iter().rev().filter(is_clause) {
            self.ending[last_link(graph, !clause).index()] = clause;
        }
        let is_consistent = conjuncts.iter().all(|&edge| !self.holds(graph, !edge));
        for &clause in conjuncts.iter().filter(is_clause) {
            self.is_present[clause.index()] = false;
            self.is_present[clause.index()] = !self.is_implied(graph, clause);
        }
        conjuncts.retain(|&edge| {
            self.ending[last_link(graph, !edge).index()] = Edge::FALSE;
            std::mem::take(&mut self.is_present[edge.index()])
        });
        is_consistent
    }

    fn holds(&self, graph: &Graph, edge: Edge) -> bool {
        links(graph, edge)
            .take(MAX_LINKS + 1)
            .enumerate()
            .all(|(position, link)| position < MAX_LINKS && self.is_present[link.index()])
    }

    /// Whether the present conjuncts deny one link of the clause's negation, or several together.
    fn is_implied(&self, graph: &Graph, clause: Edge) -> bool {
        links(graph, !clause).take(MAX_LINKS).any(|link| {
            let other = self.ending[link.index()];
            self.holds(graph, !link)
                || self.is_present[other.index()] && {
                    let mut own = links(graph, !clause).take(MAX_LINKS);
                    links(graph, !other).all(|part| own.any(|link| link == part))
                }
        })
    }
}
