//! Making a conjunction, simplified as the solver does it.
//!
//! Soundness needs only that [`Graph::and`] returns an edge that equals the conjunction of its
//! operands in every play. Which such edge it is belongs to the format, since a proof names it.

use crate::{edge::Edge, graph::Graph};

impl Graph {
    /// Simplification looks into operands of at most this width.
    pub const NARROW: usize = 4;

    /// The conjunction of the operands, which are left in any state. Three or more are bracketed by
    /// level: the outermost form a gate, which joins those of the next level, and so on.
    pub(crate) fn and(&mut self, operands: &mut [Edge]) -> Edge {
        let Some(operands) = self.simplify(operands) else { return Edge::FALSE };
        let is_flat = |&edge: &Edge| self.level(edge) == self.level(operands[0]);
        if operands.len() <= 2 || operands.iter().all(is_flat) {
            return self.conjoin(operands);
        }
        operands.sort_unstable_by_key(|&edge| self.level(edge));
        let mut start = 0;
        for end in 2..=operands.len() {
            let level = self.level(operands[end - 1]);
            if operands.get(end).is_none_or(|&next| self.level(next) != level) {
                let layer = self.simplify(&mut operands[start..end]);
                operands[end - 1] = layer.map_or(Edge::FALSE, |layer| self.conjoin(layer));
                start = end - 1;
            }
        }
        operands[start]
    }

    fn conjoin(&mut self, operands: &[Edge]) -> Edge {
        match operands {
            [] => Edge::TRUE,
            &[only] => only,
            _ => self.intern(operands),
        }
    }

    /// Sorted operands with the same conjunction. `None` if that is false.
    fn simplify<'a>(&self, operands: &'a mut [Edge]) -> Option<&'a mut [Edge]> {
        operands.sort_unstable();
        let mut len = 0;
        for index in 0..operands.len() {
            let (edge, kept) = (operands[index], &operands[..len]);
            let is_kept = |edge: &Edge| kept.binary_search(edge).is_ok();
            // The value that the kept operands give the node, if they plainly give it one.
            let value = match (kept.last(), self.operands(edge.node())) {
                _ if edge.node() == 0 => Some(false),
                (Some(last), _) if last.node() == edge.node() => Some(!last.is_negated()),
                (_, inner) if len == 0 || inner.is_empty() || inner.len() > Self::NARROW => None,
                (_, inner) if inner.iter().any(|&edge| is_kept(&!edge)) => Some(false),
                (_, inner) => (edge.is_negated() && inner.iter().all(is_kept)).then_some(true),
            };
            match value {
                Some(value) if value == edge.is_negated() => return None,
                Some(_) => {}
                None => (operands[len], len) = (edge, len + 1),
            }
        }
        Some(&mut operands[..len])
    }
}
