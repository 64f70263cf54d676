//! The guard as the core with the move put in: the weakest condition under which that move
//! satisfies the core (Janota, "Circuit-based search space pruning in QBF", SAT 2018).

use qbf_graph::{Edge, Graph, Level, Node, NodeMap, Substitution};

use crate::game::stage::Move;

pub(super) struct Substituter {
    /// Nodes below this number are the formula's own.
    original_nodes: usize,
    substitution: Substitution,
    opened: NodeMap<()>,
}

impl Substituter {
    pub fn new(original_nodes: usize) -> Self {
        Self { original_nodes, substitution: Substitution::default(), opened: NodeMap::default() }
    }

    /// Returns the guard, and the functions that it needed.
    pub fn substitute(
        &mut self,
        graph: &mut Graph,
        level: Level,
        core: &[Edge],
        mut function: impl FnMut(Node) -> Edge,
    ) -> (Vec<Edge>, Move) {
        let (mut guard, mut reply) = (Vec::new(), Move::new());
        self.substitution.clear();
        self.opened.clear();
        for &edge in core {
            let image = self.substitution.apply_with(graph, edge, level, |variable| {
                let function = function(variable);
                reply.push((variable, function));
                function
            });
            // Opening new conjunctions keeps the guard a cube over nodes that the solvers know.
            graph.conjuncts(image, &mut guard, |inner| {
                inner.node().index() >= self.original_nodes && self.opened.insert(inner.node(), ())
            });
        }
        guard.retain(|&edge| {
            edge != Edge::TRUE && (edge.is_negated() || !self.opened.contains(edge.node()))
        });
        guard.sort_unstable();
        guard.dedup();
        (guard, reply)
    }
}
