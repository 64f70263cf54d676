//! Expanding a small innermost block into one copy of the goal per move.
//!
//! Lifted encodings of games describe the board by one universally quantified cell. Expansion gives
//! each cell its own nodes, so that a refutation can name the few cells that decide a position.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Preprocessor, Rule};
use crate::encoding::Encoding;
use crate::game::{Block, Game};
use crate::graph::{Edge, Graph, Level, Node, Substitution, Translation};
use crate::sat::Answer;
use crate::stop::{Stop, Stopped};

const MAX_VARIABLES: usize = 8;
const MAX_BRANCHES: usize = 8;
/// The largest product of copies and the size of what is copied.
const MAX_WORK: usize = 2_000_000;

/// A move of a block by its number, whose bit `i` is the value of variable `i`.
pub(crate) fn nth_move(variables: &[Node], bits: usize) -> impl Iterator<Item = (Node, bool)> {
    variables.iter().enumerate().map(move |(position, &node)| (node, bits >> position & 1 == 1))
}

impl Preprocessor<'_> {
    pub(super) fn expand_innermost(&mut self) -> Result<bool, Stopped> {
        if small_innermost(&self.game).is_none() {
            return Ok(false);
        }
        // Sizes must not count what failed passes have left behind. This may change the blocks.
        self.game = self.game.rebuilt(self.frozen, Graph::new);
        let is_cheap = |block: &Block| self.game.graph.size() << block.variables.len() <= MAX_WORK;
        let Some(Block { player, variables }) =
            small_innermost(&self.game).cloned().filter(is_cheap)
        else {
            return Ok(false);
        };
        let (goal, level) = (self.game.goal(player), self.game.blocks.len() as Level - 1);
        let mut expanded = self.game.clone();
        let reachable = some_move(&mut expanded.graph, goal, level, &variables, self.stop)?;
        expanded.set_goal(player, reachable);
        let expanded = expanded.rebuilt(self.frozen, Graph::new);
        if !pays(&self.game.graph, &expanded.graph, level) {
            return Ok(false);
        }
        let goal = Translation::default().copy(&self.game.graph, goal, &mut self.eliminated.graph);
        self.game = expanded;
        self.statistics.expanded += variables.len() as u64;
        self.eliminated.rules.push((player, Rule::Search { variables, goal }));
        Ok(true)
    }
}

/// With two blocks the search makes the same copies, and only those that it needs.
fn small_innermost(game: &Game) -> Option<&Block> {
    let [_, _, .., block] = &game.blocks[..] else { return None };
    (block.variables.len() <= MAX_VARIABLES).then_some(block)
}

/// Whether an expansion hardly grows the graph, or else puts a good part of the growth well outside
/// the expanded level, where it gives the outer blocks new things to talk about.
fn pays(before: &Graph, after: &Graph, level: Level) -> bool {
    let size_below = |graph: &Graph, limit: Level| -> usize {
        let nodes = (0..graph.len()).map(Node::from_index);
        nodes
            .filter(|node| graph.level(node.is(true)) < limit)
            .map(|node| graph.operands(node).len())
            .sum()
    };
    let [outer, all] = [level - 1, level + 1]
        .map(|limit| size_below(after, limit).saturating_sub(size_below(before, limit)));
    2 * all <= size_below(before, level + 1) || 10 * outer >= 3 * all
}

/// The condition that some move satisfies the goal. The quantifier is first pushed inwards as far
/// as it goes, so that what all copies share stays outside them.
fn some_move(
    graph: &mut Graph,
    goal: Edge,
    level: Level,
    variables: &[Node],
    stop: &Stop,
) -> Result<Edge, Stopped> {
    // The edges that the quantifier reaches, with their copies where it stops.
    let mut reached = BTreeMap::<Edge, Option<Vec<Edge>>>::new();
    let mut stack = vec![goal];
    while let Some(edge) = stack.pop() {
        if graph.level(edge) == level && !reached.contains_key(&edge) {
            let passes = quantifier_passes(graph, edge, stop)?;
            reached.insert(edge, (!passes).then(Vec::new));
            let operands = graph.operands(edge.node()).iter().filter(|_| passes);
            stack.extend(operands.map(|operand| operand.negate_if(edge.is_negated())));
        }
    }
    let mut substitution = Substitution::default();
    for bits in 0..1 << variables.len() {
        substitution.clear();
        for (variable, value) in nth_move(variables, bits) {
            substitution.set(variable, Edge::constant(value));
        }
        for (&edge, copies) in &mut reached {
            if let Some(copies) = copies {
                copies.push(substitution.apply(graph, edge, level));
            }
        }
    }
    let mut results = FxHashMap::<Edge, Edge>::default();
    for (edge, copies) in reached {
        let negated = edge.is_negated();
        let result = |operand: &Edge| {
            results
                .get(&operand.negate_if(negated))
                .map_or(*operand, |result| result.negate_if(negated))
        };
        let result = match copies {
            Some(copies) => graph.or(copies),
            None => {
                let mut operands: Vec<Edge> =
                    graph.operands(edge.node()).iter().map(result).collect();
                graph.and_in_place(&mut operands).negate_if(negated)
            }
        };
        results.insert(edge, result);
    }
    Ok(results.get(&goal).copied().unwrap_or(goal))
}

/// Whether the operands may each choose their own innermost move. That is so for a disjunction,
/// and for a conjunction in which outer moves leave at most one operand open.
fn quantifier_passes(graph: &mut Graph, edge: Edge, stop: &Stop) -> Result<bool, Stopped> {
    let level = graph.level(edge);
    let split = |graph: &Graph, edge: Edge| -> (Vec<Edge>, Vec<Edge>) {
        graph.operands(edge.node()).iter().partition(|&&operand| graph.level(operand) == level)
    };
    let (inner, _) = split(graph, edge);
    if !graph.is_and(edge) || inner.len() == 1 {
        return Ok(!inner.is_empty());
    }
    if inner.len() > MAX_BRANCHES || inner.iter().any(|operand| !operand.is_negated()) {
        return Ok(false);
    }
    let open: Vec<Edge> = inner.iter().map(|&branch| graph.and(split(graph, branch).1)).collect();
    let (mut sat, lits) = Encoding::window(graph, &open, 50);
    for (index, &first) in lits.iter().enumerate() {
        for &second in &lits[..index] {
            if !matches!(sat.solve(&[first, second], 50, stop)?, Answer::Unsatisfiable(..)) {
                return Ok(false);
            }
        }
    }
    Ok(true)
}
