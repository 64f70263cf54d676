//! Encodes the cones of edges as clauses, on demand and with dense variable numbers.

use rustsat::types::Lit;

use super::graph::{Edge, Graph};

/// Every clause defines a gate in both directions, so a node's variable always has its value.
#[derive(Default)]
pub(super) struct Encoder {
    /// By node.
    lits: Vec<Option<Lit>>,
    /// By variable.
    nodes: Vec<u32>,
}

impl Encoder {
    pub fn vars(&self) -> usize {
        self.nodes.len()
    }

    /// The values of the graph's inputs in a model; false for those outside the encoded cones.
    pub fn inputs(&self, graph: &Graph, holds: impl Fn(Lit) -> bool) -> Vec<bool> {
        let lit = |input| self.lits.get(Edge::input(input).node()).copied().flatten();
        (0..graph.inputs()).map(|input| lit(input).is_some_and(&holds)).collect()
    }

    /// The literal for an edge. `emit` gets the clauses for the part of its cone that is new.
    pub fn encode(&mut self, graph: &Graph, edge: Edge, mut emit: impl FnMut(&[Lit])) -> Lit {
        self.lits.resize(graph.len(), None);
        let mut next = self.nodes.len();
        let root = self.lit(edge);
        while let Some(&node) = self.nodes.get(next) {
            next += 1;
            self.define(graph, node as usize, &mut emit);
        }
        root
    }

    fn lit(&mut self, edge: Edge) -> Lit {
        let lit = *self.lits[edge.node()].get_or_insert_with(|| {
            self.nodes.push(edge.node() as u32);
            Lit::positive(self.nodes.len() as u32 - 1)
        });
        if edge.is_negated() { !lit } else { lit }
    }

    /// Gates that nothing else reads get no variable: they are part of a wide gate or a choice.
    fn define(&mut self, graph: &Graph, node: usize, emit: &mut impl FnMut(&[Lit])) {
        let own = self.lit(Edge::to(node));
        let is_private = |inner: usize| !graph.is_shared(inner) && self.lits[inner].is_none();
        if node == 0 {
            emit(&[!own]);
        } else if let Some(choice) = as_choice(graph, node, is_private) {
            let [condition, then, otherwise] = choice.map(|edge| self.lit(edge));
            for (case, value) in [(condition, then), (!condition, otherwise)] {
                emit(&[!case, !value, own]);
                emit(&[!case, value, !own]);
            }
        } else if graph.operands(node).is_some() {
            let conjuncts =
                graph.conjuncts(Edge::to(node), |inner| inner == node || is_private(inner));
            let mut clause: Vec<Lit> = conjuncts.into_iter().map(|edge| !self.lit(edge)).collect();
            clause.iter().for_each(|&lit| emit(&[!own, !lit]));
            clause.push(own);
            emit(&clause);
        }
    }
}

/// The condition and the two values, if the node is `¬(c ∧ ¬t) ∧ ¬(¬c ∧ ¬e)`.
fn as_choice(graph: &Graph, node: usize, is_private: impl Fn(usize) -> bool) -> Option<[Edge; 3]> {
    let case = |edge: Edge| {
        graph.operands(edge.node()).filter(|_| edge.is_negated() && is_private(edge.node()))
    };
    let [first, second] = graph.operands(node)?;
    let ([a, b], [c, d]) = (case(first)?, case(second)?);
    let pairings = [[a, b, c, d], [a, b, d, c], [b, a, c, d], [b, a, d, c]];
    let [condition, then, _, otherwise] =
        pairings.into_iter().find(|edges| edges[0] == !edges[2])?;
    Some([condition, !then, !otherwise])
}
