//! A cheap set of outer nodes that, with the move, makes a core true. No SAT call, no new node.
//!
//! This is justification as in test generation (Roth, 1966): a true conjunction needs all its
//! operands, and a false one needs only one. The nodes reached thus imply the core.

use qbf_graph::{Edge, Graph, Level, NodeMap};

use crate::game::Play;
use crate::game::stage::Move;

#[derive(Default)]
pub(crate) struct Justifier {
    /// How many outer nodes the node's value takes, counting shared ones again.
    costs: NodeMap<u32>,
    justified: NodeMap<()>,
    stack: Vec<Edge>,
}

impl Justifier {
    pub fn justify(
        &mut self,
        graph: &Graph,
        play: &mut Play,
        level: Level,
        core: &[Edge],
    ) -> (Vec<Edge>, Move) {
        self.price(graph, play, level, core);
        self.justified.clear();
        let (mut guard, mut reply) = (Vec::new(), Move::new());
        self.stack.extend(core.iter().filter(|edge| !edge.is_constant()));
        while let Some(edge) = self.stack.pop() {
            let operands = graph.operands(edge.node());
            if !self.justified.insert(edge.node(), ()) {
            } else if graph.level(edge) < level {
                guard.push(edge);
            } else if operands.is_empty() {
                reply.push((edge.node(), Edge::constant(!edge.is_negated())));
            } else if edge.is_negated() {
                let cost = |reason: &Edge| match self.justified.contains(reason.node()) {
                    true => 0,
                    false => self
                        .costs
                        .get(reason.node())
                        .map_or(u32::MAX, |cost| cost.saturating_add(1)),
                };
                let reasons = operands
                    .iter()
                    .map(|&operand| !operand)
                    .filter(|&reason| play.holds(graph, reason));
                self.stack
                    .push(reasons.min_by_key(cost).expect("a false gate has a false operand"));
            } else {
                self.stack.extend(operands);
            }
        }
        (guard, reply)
    }

    /// Finds the cost of each edge that holds and could be part of the justification.
    fn price(&mut self, graph: &Graph, play: &mut Play, level: Level, core: &[Edge]) {
        self.costs.clear();
        self.stack.extend(core);
        while let Some(&edge) = self.stack.last() {
            if self.costs.contains(edge.node()) {
                self.stack.pop();
                continue;
            }
            let (height, mut sum, mut least) = (self.stack.len(), 0u32, u32::MAX);
            if graph.level(edge) < level {
                // Outer nodes cost less, as they allow longer backjumps.
                self.costs.insert(edge.node(), level + graph.level(edge));
                continue;
            }
            for reason in graph
                .operands(edge.node())
                .iter()
                .map(|operand| operand.negate_if(edge.is_negated()))
            {
                if least == 0 && edge.is_negated() {
                    break;
                }
                if !edge.is_negated() || play.holds(graph, reason) {
                    match self.costs.get(reason.node()) {
                        Some(cost) => (sum, least) = (sum.saturating_add(cost), least.min(cost)),
                        None => self.stack.push(reason),
                    }
                }
            }
            if self.stack.len() == height {
                let is_or = edge.is_negated() && graph.is_gate(edge.node());
                self.costs.insert(edge.node(), if is_or { least } else { sum });
            }
        }
    }
}
