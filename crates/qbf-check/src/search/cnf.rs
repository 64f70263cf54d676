//! Encodes the cones of edges as clauses, on demand and with dense variable numbers.

use std::collections::VecDeque;

use qbf_kernel::Edge;
use rustsat::types::Lit;

use super::graph::Graph;

/// By default each gate is defined in both directions, so that its variable always has its value.
#[derive(Default)]
pub(super) struct Encoder {
    is_one_sided: bool,
    /// By node.
    lits: Vec<Option<Lit>>,
    /// By variable and sign: whether the clauses are there, or on their way, by which that literal
    /// implies its edge.
    requested: Vec<[bool; 2]>,
    pending: VecDeque<Edge>,
}

impl Encoder {
    /// A literal only implies its edge (Plaisted and Greenbaum, 1986).
    pub fn one_sided() -> Self {
        Self { is_one_sided: true, ..Self::default() }
    }

    pub fn vars(&self) -> usize {
        self.requested.len()
    }

    /// The values of the graph's inputs in a model; false for those outside the encoded cones.
    pub fn inputs(&self, graph: &Graph, holds: impl Fn(Lit) -> bool) -> Vec<bool> {
        let lit = |input| self.lits.get(Edge::input(input).node()).copied().flatten();
        (0..graph.inputs()).map(|input| lit(input).is_some_and(&holds)).collect()
    }

    /// The literal for an edge. `emit` gets the clauses for the part of its cone that is new.
    pub fn encode(&mut self, graph: &Graph, edge: Edge, mut emit: impl FnMut(&[Lit])) -> Lit {
        self.lits.resize(graph.len(), None);
        let root = self.lit(edge);
        while let Some(edge) = self.pending.pop_front() {
            self.define(graph, edge, &mut emit);
        }
        root
    }

    fn lit(&mut self, edge: Edge) -> Lit {
        let lit = *self.lits[edge.node()].get_or_insert_with(|| {
            self.requested.push([false; 2]);
            Lit::positive(self.requested.len() as u32 - 1)
        });
        let side = usize::from(self.is_one_sided && edge.is_negated());
        if !std::mem::replace(&mut self.requested[lit.vidx()][side], true) {
            self.pending.push_back(edge);
        }
        if edge.is_negated() { !lit } else { lit }
    }

    /// Gates that nothing else reads get no variable: they are part of a wide gate or a choice.
    fn define(&mut self, graph: &Graph, edge: Edge, emit: &mut impl FnMut(&[Lit])) {
        let node = edge.node();
        let own = self.lits[node].expect("a requested edge has a literal");
        let [if_true, if_false] =
            [false, true].map(|sign| !self.is_one_sided || edge.is_negated() == sign);
        let is_private = |inner: usize| !graph.is_shared(inner) && self.lits[inner].is_none();
        if node == 0 {
            emit(&[!own]);
        } else if let Some([condition, then, otherwise]) = as_choice(graph, node, is_private) {
            for (case, value) in [(condition, then), (!condition, otherwise)] {
                if if_false {
                    emit(&[self.lit(!case), self.lit(!value), own]);
                }
                if if_true {
                    emit(&[self.lit(!case), self.lit(value), !own]);
                }
            }
        } else if graph.operands(node).is_some() {
            let conjuncts =
                graph.conjuncts(Edge::to(node), |inner| inner == node || is_private(inner));
            if if_true {
                conjuncts.iter().for_each(|&edge| emit(&[!own, self.lit(edge)]));
            }
            if if_false {
                emit(
                    &conjuncts.iter().map(|&edge| self.lit(!edge)).chain([own]).collect::<Vec<_>>(),
                );
            }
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
