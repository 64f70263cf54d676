//! Trivial truth (Cadoli, Giovanardi and Schaerf, 1998): one move of the innermost block that meets
//! its goal with every outer node unknown. The search takes any move that wins the current play, and
//! may never come upon this one.

use qbf_graph::{Edge, Encoding, Node, Substitution};
use qbf_sat::{Answer, Settings, Stop, Stopped};

use super::Preprocessor;
use super::stage::{Justification, StageProof};
use crate::game::Game;
use crate::three_valued::sure_goal;

/// Constants for the innermost block that make its goal true outright.
pub(crate) struct TrivialWin(Vec<(Node, Edge)>);

impl TrivialWin {
    /// `None` if there is none, or none is found within so many conflicts.
    pub fn find(game: &Game, conflicts: u64, stop: &Stop) -> Result<Option<Self>, Stopped> {
        let (graph, goal) = sure_goal(game, |_, _| Edge::FALSE);
        let mut encoding = Encoding::new(0, Settings::default());
        encoding.require(&graph, goal, None);
        if !matches!(encoding.sat.solve(&[], conflicts, stop)?, Answer::Satisfiable) {
            return Ok(None);
        }
        let mut values = vec![false; 1 + game.variables];
        for &(variable, lit) in &encoding.variables {
            values[variable.index()] = encoding.sat.value(lit);
        }
        let block = game.blocks.last().into_iter().flat_map(|block| &block.variables);
        Ok(Some(Self(block.map(|&node| (node, Edge::constant(values[node.index()]))).collect())))
    }
}

impl Preprocessor<'_> {
    pub(super) fn play_trivially(&mut self, TrivialWin(values): TrivialWin) {
        self.statistics.trivial += values.len() as u64;
        let (mut images, rules) = self.substitution(&values);
        let matrix = images.apply(&mut self.game.graph, self.game.matrix, 0);
        assert!(matrix.is_constant(), "substitution folds what three-valued logic decides");
        self.commit(matrix, rules, Constants(images));
    }
}

struct Constants(Substitution);

impl Justification for Constants {
    fn prove(&self, proof: &mut StageProof<'_, '_>) {
        // The player of the move is the winner, so its variables equal the constants.
        let mut transport = proof.transport(&self.0, &[]);
        proof.carry(&mut transport, proof.goals[0]);
    }
}
