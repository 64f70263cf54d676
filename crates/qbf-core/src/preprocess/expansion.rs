//! Expanding a small innermost block into one copy of the goal per move.
//!
//! Lifted encodings of games describe the board by one universally quantified cell. Expansion gives
//! each cell its own nodes, so that a refutation can name the few cells that decide a position.

use rustc_hash::FxHashMap;

use super::{Preprocessor, Rule};
use crate::graph::{Edge, Graph, Level, Node, Substitution, Translation};

const MAX_VARIABLES: usize = 8;
/// The largest product of copies and the size of what is copied.
const MAX_WORK: usize = 2_000_000;

/// All moves of a block: bit `i` of the number is the value of variable `i`.
pub(crate) fn substitute_move(substitution: &mut Substitution, variables: &[Node], bits: usize) {
    substitution.clear();
    for (position, &variable) in variables.iter().enumerate() {
        substitution.set(variable, Edge::constant(bits >> position & 1 == 1));
    }
}

impl Preprocessor<'_> {
    pub(super) fn expand_innermost(&mut self) -> bool {
        // With two blocks the search makes the same copies, and only those that it needs.
        let [_, _, .., block] = &self.game.blocks[..] else { return false };
        let (player, variables) = (block.player, block.variables.clone());
        if variables.len() > MAX_VARIABLES || self.game.graph.size() << variables.len() > MAX_WORK {
            return false;
        }
        if self.statistics.expanded > 0 {
            return false;
        }
        let (goal, level) = (self.game.goal(player), self.game.blocks.len() as Level - 1);
        let kept = Translation::default().copy(&self.game.graph, goal, &mut self.eliminated.graph);
        let reachable = some_move(&mut self.game.graph, goal, level, &variables);
        self.game.set_goal(player, reachable);
        self.game = self.game.rebuilt(self.frozen, Graph::new);
        self.statistics.expanded += variables.len() as u64;
        self.eliminated.rules.push((player, Rule::Search { variables, goal: kept }));
        true
    }
}

/// The condition that some move satisfies the goal. The quantifier is first pushed inwards as far
/// as it goes, so that what all copies share stays outside them.
fn some_move(graph: &mut Graph, goal: Edge, level: Level, variables: &[Node]) -> Edge {
    let passes = |graph: &Graph, edge: Edge| {
        let inner =
            graph.operands(edge.node()).iter().filter(|&&operand| graph.level(operand) == level);
        graph.is_gate(edge.node()) && (edge.is_negated() || inner.count() == 1)
    };
    let mut copies = FxHashMap::<Edge, Vec<Edge>>::default();
    let mut stack = vec![goal];
    while let Some(edge) = stack.pop() {
        if graph.level(edge) == level
            && copies.insert(edge, Vec::new()).is_none()
            && passes(graph, edge)
        {
            stack.extend(
                graph
                    .operands(edge.node())
                    .iter()
                    .map(|operand| operand.negate_if(edge.is_negated())),
            );
        }
    }
    let mut copies: Vec<(Edge, Vec<Edge>)> = copies.into_iter().collect();
    copies.sort_unstable();
    let mut substitution = Substitution::default();
    for bits in 0..1 << variables.len() {
        substitute_move(&mut substitution, variables, bits);
        for (edge, copies) in &mut copies {
            if !passes(graph, *edge) {
                copies.push(substitution.apply(graph, *edge, level));
            }
        }
    }
    let mut results = FxHashMap::default();
    for (edge, copies) in copies {
        let result = if passes(graph, edge) {
            let negated = edge.is_negated();
            let result = |operand: &Edge| {
                results
                    .get(&operand.negate_if(negated))
                    .map_or(*operand, |result: &Edge| result.negate_if(negated))
            };
            let mut operands: Vec<Edge> = graph.operands(edge.node()).iter().map(result).collect();
            graph.and_in_place(&mut operands).negate_if(negated)
        } else {
            graph.or(copies)
        };
        results.insert(edge, result);
    }
    results.get(&goal).copied().unwrap_or(goal)
}
