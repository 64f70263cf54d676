//! Guessing, for the variables of a block, functions of earlier variables.
//!
//! A bad guess costs time and never soundness, since a function is used only in plays in which it
//! agrees with a winning move, and the guard is computed from it.

use qbf_graph::{Edge, Graph, Level, Node, NodeMap};
use rustc_hash::{FxHashMap, FxHashSet};

use super::history::Simulated;
use crate::game::Game;

/// With fewer recorded plays, some node would agree with all of them by chance.
pub(super) const TRUSTED_PLAYS: u64 = 16;
/// The depth of a guessed decision tree. A deeper one would only memorise the 64 recorded plays.
const TREE_DEPTH: u32 = 3;

/// The outer nodes that the formula compares each variable of the block with: those `g` for which
/// it has gates over both `y, g` and `¬y, ¬g`.
///
/// They come in the order of a depth-first walk. That finishes one comparison of words before the
/// next, so the bits of a word list their partners alike, however the formula is numbered.
fn partners(game: &Game, level: Level) -> FxHashMap<Node, Vec<Edge>> {
    let graph = &game.graph;
    let (mut pairs, mut stack, mut seen) = (Vec::new(), vec![game.matrix], NodeMap::default());
    while let Some(edge) = stack.pop() {
        if graph.level(edge) < level || !seen.insert(edge.node(), ()) {
            continue;
        }
        stack.extend(graph.operands(edge.node()).iter().rev());
        if let &[first, second] = graph.operands(edge.node()) {
            for (own, other) in [(first, second), (second, first)] {
                if !graph.is_gate(own.node())
                    && graph.level(own) == level
                    && graph.level(other) < level
                {
                    pairs.push((own.node(), other.negate_if(own.is_negated())));
                }
            }
        }
    }
    let (mut partners, mut halves) =
        (FxHashMap::<Node, Vec<Edge>>::default(), FxHashSet::default());
    for (variable, partner) in pairs.into_iter().filter(|&pair| !halves.insert(pair)) {
        partners.entry(variable).or_default().extend([!partner, partner]);
    }
    partners
}

/// The best guesses. Among partners that fit about equally well, `attempt` chooses in turn, and the
/// same way for all variables, since the bits of a word tend to need the same choice.
pub(super) fn guess(
    game: &mut Game,
    level: Level,
    original_nodes: usize,
    recorded: &mut Simulated<'_>,
    attempt: usize,
) -> Vec<(Node, Edge)> {
    let partners = partners(game, level);
    let Game { graph, blocks, .. } = game;
    let mask = recorded.mask();
    let mut by_values = FxHashMap::default();
    if recorded.history.plays >= TRUSTED_PLAYS {
        for edge in (1..original_nodes).map(|index| Node::from_index(index).is(true)) {
            if graph.level(edge) < level {
                let plays = recorded.plays_with(graph, edge);
                by_values.entry(plays).or_insert(edge);
                by_values.entry(!plays & mask).or_insert(!edge);
            }
        }
    }
    let outer = blocks[..level as usize].iter().flat_map(|block| &block.variables);
    let features: Vec<(Edge, u64)> =
        outer.map(|v| (v.is(true), recorded.plays_with(graph, v.is(true)))).collect();
    let (mut guesses, mut trees) = (Vec::new(), FxHashMap::default());
    for &variable in &blocks[level as usize].variables {
        let target = recorded.plays_with(graph, variable.is(true));
        let partners = partners.get(&variable).map_or(&[][..], Vec::as_slice);
        let exact =
            partners.iter().copied().find(|&partner| recorded.plays_with(graph, partner) == target);
        let lookalike = by_values.get(&target).copied().filter(|_| target != 0 && target != mask);
        let guess = if attempt % 2 == 1 && !partners.is_empty() {
            Some(partners[attempt / 2 % partners.len()])
        } else {
            let grow = || tree(graph, &features, target, mask, TREE_DEPTH);
            exact.or(lookalike).or_else(|| Some(*trees.entry(target).or_insert_with(grow)))
        };
        guesses.extend(guess.filter(|guess| !guess.is_constant()).map(|guess| (variable, guess)));
    }
    guesses
}

/// A decision tree for the target on the given plays, as in QFUN (Janota, AAAI 2018).
fn tree(graph: &mut Graph, features: &[(Edge, u64)], target: u64, plays: u64, depth: u32) -> Edge {
    let count = |plays: u64| f64::from(plays.count_ones());
    let impurity =
        |plays: u64| count(plays & target) * count(plays & !target) / count(plays).max(1.0);
    let split = |word: u64| impurity(plays & word) + impurity(plays & !word);
    let majority = Edge::constant(count(plays & target) > count(plays & !target));
    if depth == 0 || impurity(plays) == 0.0 {
        return majority;
    }
    match features
        .iter()
        .map(|&(edge, word)| (split(word), edge, word))
        .min_by(|a, b| a.0.total_cmp(&b.0))
    {
        Some((rest, condition, word)) if rest < 0.7 * impurity(plays) => {
            let [then, otherwise] =
                [word, !word].map(|side| tree(graph, features, target, plays & side, depth - 1));
            graph.ite(condition, then, otherwise)
        }
        _ => majority,
    }
}
