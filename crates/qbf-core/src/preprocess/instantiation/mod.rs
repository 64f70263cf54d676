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
mod share;
mod tree;

use qbf_graph::Edge;
use qbf_sat::{Answer, Stop, Stopped};
use qbf_tuning::{INSTANTIATION_CONFLICTS, MAX_INSTANTIATED, WORK_PER_COPIED_NODE};
use qcir_parse::Quantifier;

use super::{Preprocessor, Rule};
use crate::game::Game;
use interpolation::interpolate;
use proof::Descent;
use selection::Selection;
pub(super) use share::Share;
use tree::{Moves, Tree};

/// The two trees. It can be paused and resumed.
pub(crate) struct Instantiation {
    /// The outer player's, then the other's.
    trees: [Tree; 2],
    /// The position of the tree whose player has to answer next.
    turn: usize,
    /// The opponent's answers that have yet to join that tree.
    pending: Vec<Moves>,
    /// A count of steps that stands in for time.
    pub work: u64,
}

/// A strategy that wins the whole game.
pub(crate) struct Victory {
    /// The game, with the gates of the strategy and of its proof.
    game: Game,
    winner: Quantifier,
    descent: Descent,
}

impl Instantiation {
    /// The game must have two blocks or more.
    pub fn new(game: &Game) -> Self {
        let trees = [0, 1].map(|level| Tree::new(game, game.player(level)));
        Self { trees, turn: 0, pending: vec![vec![Vec::new(); game.blocks.len() / 2]], work: 0 }
    }

    /// Whether the trees have used up their memory.
    pub fn is_exhausted(&self) -> bool {
        self.trees.iter().map(Tree::size).sum::<usize>() > MAX_INSTANTIATED
    }

    /// Adds one copy of a goal, or else looks for answers for a while.
    pub fn step(
        &mut self,
        game: &Game,
        keeps_proofs: bool,
        stop: &Stop,
    ) -> Result<Option<Victory>, Stopped> {
        stop.check()?;
        let tree = &mut self.trees[self.turn];
        if let Some(moves) = self.pending.pop() {
            // Answers to different outer moves have no variable in common, so the old ones would
            // only slow the SAT solver. The outer player's tree still grows, which ends the loop.
            if self.turn == 1 && tree.has_other_opening(&moves[0]) {
                *tree = Tree::new(game, tree.player);
            }
            if tree.add(moves) {
                self.work += WORK_PER_COPIED_NODE * game.graph.size() as u64;
            }
            return Ok(None);
        }
        let sat = &mut tree.encoding.sat;
        let before = sat.work();
        let answer = sat.solve(&[], INSTANTIATION_CONFLICTS, stop)?;
        self.work += sat.work().saturating_sub(before) + sat.vars() as u64;
        match answer {
            Answer::Unknown => {}
            Answer::Satisfiable => (self.pending, self.turn) = (tree.answers(), 1 - self.turn),
            Answer::Unsatisfiable(_, refutation) => {
                let interpolants = interpolate(tree, refutation, keeps_proofs, stop)?;
                let Tree { mut game, player, vertices, .. } =
                    std::mem::replace(tree, Tree::new(game, tree.player));
                let selection = Selection::new(&mut game, !player, &vertices, &interpolants);
                let blocks = game.blocks.clone();
                let descent = Descent { blocks, vertices, interpolants, selection };
                return Ok(Some(Victory { game, winner: !player, descent }));
            }
        }
        Ok(None)
    }
}

impl Preprocessor<'_> {
    pub(super) fn claim(&mut self, Victory { game, winner, descent }: Victory) {
        self.game = game;
        let functions = descent.selection.functions.iter();
        let rules: Vec<_> =
            functions.map(|&(variable, edge)| (winner, Rule::Function(variable, edge))).collect();
        self.statistics.instantiated += rules.len() as u64;
        self.commit(Edge::constant(winner == Quantifier::Exists), rules, descent);
    }
}
