//! Deciding a game by expanding each player's goal for some of the opponent's moves, in any block
//! (Bloem, Braud-Santoni, Hadzic, Egly, Lonsing and Seidl, FMCAD 2018).
//!
//! Each player has a tree of the opponent's moves, and needs an answer to all of them at once. The
//! answers that it finds join the other player's tree. One of them is always new there: otherwise
//! the two sets of answers would meet in a play that both players win. A player who has no answer
//! has lost, and interpolation turns that refutation into the opponent's strategy.

mod interpolation;
mod proof;
mod selection;
mod tree;

use std::sync::Arc;

use qbf_sat::{Answer, Step, Stop, Stopped};

use super::interface::{Engine, Outcome, Turn};
use crate::budgets::HASHING;
use crate::game::Version;
use crate::game::stage::Rule;
use crate::options::Options;
use crate::simplify::Simplifier;
use crate::statistics::Statistics;
use interpolation::interpolate;
use proof::Descent;
use selection::Selection;
use tree::{Moves, Tree};

pub(crate) struct Expansion {
    version: Arc<Version>,
    options: Options,
    /// The outer player's, then the other's.
    trees: [Tree; 2],
    /// The position of the tree whose player has to answer next.
    turn: usize,
    /// The opponent's answers that have yet to join that tree.
    pending: Vec<Moves>,
    copies: u64,
    instantiated: u64,
}

impl Expansion {
    /// The game must have two blocks or more.
    pub fn new(version: &Arc<Version>, options: &Options) -> Self {
        let game = &version.game;
        Self {
            version: version.clone(),
            options: options.clone(),
            trees: [0, 1].map(|level| Tree::new(game, game.player(level))),
            turn: 0,
            pending: vec![vec![Vec::new(); game.blocks.len() / 2]],
            copies: 0,
            instantiated: 0,
        }
    }

    fn add_copy(&mut self, moves: Moves, stop: &Stop) {
        let (tree, game) = (&mut self.trees[self.turn], &self.version.game);
        // Answers to different outer moves have no variable in common, so the old ones would only
        // slow the SAT solver. The outer player's tree still grows, which ends the loop.
        if self.turn == 1 && tree.has_other_opening(&moves[0]) {
            *tree = Tree::new(game, tree.player);
        }
        if tree.add(moves) {
            self.copies += 1;
            // The move makes a good part of the goal constant.
            stop.charge(HASHING / 2 * game.graph.size() as u64);
        }
    }

    /// The version in which the opponent of the refuted tree's player plays by its interpolants.
    fn claim(&mut self, refutation: Step, stop: &Stop) -> Result<Version, Stopped> {
        let tree = &mut self.trees[self.turn];
        let interpolants = interpolate(tree, refutation, self.options.proofs, stop)?;
        let Tree { mut game, player, vertices, .. } =
            std::mem::replace(tree, Tree::new(&self.version.game, tree.player));
        let selection = Selection::new(&mut game, !player, &vertices, &interpolants);
        let rule = |&(variable, edge): &_| (!player, Rule::Function(variable, edge));
        let rules: Vec<_> = selection.functions.iter().map(rule).collect();
        self.instantiated = rules.len() as u64;
        let descent = Descent { blocks: game.blocks.clone(), vertices, interpolants, selection };
        let Version { ref history, outer, effort, .. } = *self.version;
        let version = Version { game, history: history.clone(), outer, effort, guesses: None };
        Ok(Simplifier::new(version, &self.options).conclude(!player, rules, descent))
    }
}

impl Engine for Expansion {
    fn run(&mut self, turn: &Turn<'_>) -> Result<Outcome, Stopped> {
        while !turn.is_over() {
            turn.stop.check()?;
            if let Some(moves) = self.pending.pop() {
                self.add_copy(moves, &turn.stop);
                continue;
            }
            let tree = &mut self.trees[self.turn];
            turn.stop.charge(1 + tree.encoding.sat.vars() as u64);
            match tree.encoding.sat.solve_for(&[], turn.length, &turn.stop)? {
                Answer::Unknown => break,
                Answer::Satisfiable => (self.pending, self.turn) = (tree.answers(), 1 - self.turn),
                Answer::Unsatisfiable(_, refutation) => {
                    return Ok(Outcome::Reduced(Box::new(self.claim(refutation, &turn.stop)?)));
                }
            }
        }
        Ok(Outcome::Paused)
    }

    fn bytes(&self) -> usize {
        self.trees.iter().map(|tree| tree.game.graph.bytes() + tree.encoding.bytes()).sum()
    }

    fn statistics(&self) -> Statistics {
        Statistics(vec![("copies", self.copies), ("variables_instantiated", self.instantiated)])
    }
}
