//! Trivial truth (Cadoli, Giovanardi and Schaerf, 1998): constants for all variables of one player that
//! meet its goal with those of the other unknown. The search takes any moves that win the current
//! play, and may never come upon these.

use std::sync::Arc;

use qbf_graph::{Edge, Encoding, Node};
use qbf_sat::{Answer, Settings, Stopped};
use qcir_parse::Quantifier;

use super::interface::{Engine, Outcome, Turn};
use crate::budgets::HASHING;
use crate::game::three_valued::sure_goal;
use crate::game::{Block, Outer, Version};
use crate::options::Options;
use crate::simplify::Simplifier;
use crate::statistics::Statistics;

pub(crate) struct TrivialWins {
    version: Arc<Version>,
    options: Options,
    /// Those whose goals are still to be tried, the next one last. The encoding is for that one.
    players: Vec<Quantifier>,
    encoding: Option<Encoding>,
    turns: u64,
    statistics: Statistics,
}

impl TrivialWins {
    /// The game must have two blocks or more.
    pub fn new(version: &Arc<Version>, options: &Options) -> Self {
        let blocks = &version.game.blocks;
        let mut players: Vec<_> = blocks[blocks.len() - 2..].iter().map(|it| it.player).collect();
        players.retain(|&player| version.outer != Outer::Frozen || player != blocks[0].player);
        let (version, options, statistics) = (version.clone(), options.clone(), Default::default());
        Self { version, options, players, encoding: None, turns: 0, statistics }
    }

    /// The version in which the player plays the model, which makes its goal true outright.
    fn play_model(&mut self, player: Quantifier, model: &[bool]) -> Version {
        let own = self.version.game.blocks.iter().filter(|block| block.player == player);
        let block =
            Block { player, variables: own.flat_map(|it| &it.variables).copied().collect() };
        self.statistics.count("variables_trivial", block.variables.len());
        let mut simplifier = Simplifier::new((*self.version).clone(), &self.options);
        simplifier.play_winning_move(&block, &block.values_in(model));
        let is_decided = simplifier.game.matrix.is_constant();
        assert!(is_decided, "substitution folds what three-valued logic decides");
        simplifier.finish().0
    }
}

impl Engine for TrivialWins {
    fn run(&mut self, turn: &Turn<'_>) -> Result<Outcome, Stopped> {
        let Some(&player) = self.players.last() else { return Ok(Outcome::Inapplicable) };
        let game = &self.version.game;
        self.turns += 1;
        let encoding = self.encoding.get_or_insert_with(|| {
            let is_opponents = |node: Node| {
                !game.graph.is_gate(node) && game.player(game.graph.level(node.is(true))) != player
            };
            let (graph, goal) = sure_goal(game, player, is_opponents, |_, _| Edge::FALSE);
            turn.stop.charge(HASHING * game.graph.size() as u64);
            let mut encoding = Encoding::new(0, Settings::default());
            encoding.require(&graph, goal, None);
            encoding
        });
        match encoding.sat.solve_for(&[], turn.length, &turn.stop)? {
            Answer::Unknown => {}
            Answer::Unsatisfiable(..) => (_, self.encoding) = (self.players.pop(), None),
            Answer::Satisfiable => {
                let model = encoding.model(game.variables);
                return Ok(Outcome::Reduced(Box::new(self.play_model(player, &model))));
            }
        }
        Ok(if self.players.is_empty() { Outcome::Inapplicable } else { Outcome::Paused })
    }

    fn bytes(&self) -> usize {
        self.encoding.as_ref().map_or(0, Encoding::bytes)
    }

    fn statistics(&self) -> Statistics {
        let mut statistics = Statistics(vec![("trivial_turns", self.turns)]);
        statistics.add(&self.statistics);
        statistics
    }
}
