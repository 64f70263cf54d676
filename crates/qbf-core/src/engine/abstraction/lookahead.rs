//! Expansion refinement (Janota and others, SAT 2012), used as advice for the outer block.
//!
//! For each reply of the opponent, the outer player's abstraction gets a copy of its goal with that
//! reply put in and fresh inner variables of its own. A winning move satisfies all copies, so they
//! prune far more than guards do. But a refutation by copies names no strategy for the opponent.
//! They therefore hang on a switch, which is turned off for good once they refute every move.

use qbf_graph::{Edge, Encoding, Substitution};
use rustc_hash::FxHashSet;

use crate::budgets::COPIES;
use crate::game::{Game, Play};

pub(crate) struct Lookahead {
    /// A variable that is in no block.
    pub switch: Edge,
    replies: FxHashSet<Vec<bool>>,
    substitution: Substitution,
    size: usize,
}

impl Lookahead {
    /// `None` unless the game has three blocks: with more, a copy would fix too little.
    pub fn new(game: &mut Game) -> Option<Self> {
        (game.blocks.len() == 3).then(|| Self {
            switch: game.graph.new_variable(2),
            replies: FxHashSet::default(),
            substitution: Substitution::default(),
            size: 0,
        })
    }

    /// Adds the copy for the opponent's current move, and returns whether it did.
    pub fn add_copy(&mut self, game: &mut Game, play: &Play, outer: &mut Encoding) -> bool {
        let goal = game.goal(game.player(0));
        let Game { graph, blocks, .. } = game;
        let reply = blocks[1].variables.iter().map(|&variable| play.value_of(variable));
        if self.size > COPIES || !self.replies.insert(reply.collect()) {
            return false;
        }
        let before = graph.size();
        self.substitution.clear();
        for &variable in &blocks[1].variables {
            self.substitution.set(variable, Edge::constant(play.value_of(variable)));
        }
        for &variable in &blocks[2].variables {
            self.substitution.set(variable, graph.new_variable(2));
        }
        let copy = self.substitution.apply(graph, goal, 1);
        outer.forbid(graph, &[self.switch, !copy], None);
        self.size += graph.size() - before;
        true
    }
}
