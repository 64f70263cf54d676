//! Trivial truth (Cadoli, Giovanardi and Schaerf, 1998): one move of the innermost block that meets
//! its goal with every outer node unknown. The search takes any move that wins the current play, and
//! may never come upon this one.

use std::sync::Arc;

use qbf_graph::{Edge, Encoding};
use qbf_sat::{Answer, Settings, Stopped};

use super::interface::{Engine, Outcome, Turn};
use crate::game::Version;
use crate::game::three_valued::sure_goal;
use crate::options::Options;
use crate::simplify::Simplifier;
use crate::statistics::Statistics;

pub(crate) struct TrivialWins {
    version: Arc<Version>,
    options: Options,
    encoding: Encoding,
    turns: u64,
    statistics: Statistics,
}

impl TrivialWins {
    pub fn new(version: &Arc<Version>, options: &Options) -> Self {
        let (graph, goal) = sure_goal(&version.game, |_, _| Edge::FALSE);
        let mut encoding = Encoding::new(0, Settings::default());
        encoding.require(&graph, goal, None);
        let (version, options) = (version.clone(), options.clone());
        Self { version, options, encoding, turns: 0, statistics: Statistics::default() }
    }

    /// The version in which the block plays the model, which makes its goal true outright.
    fn play_model(&mut self) -> Version {
        let game = &self.version.game;
        let block = game.blocks.last().expect("two blocks");
        self.statistics.count("variables_trivial", block.variables.len());
        let mut simplifier = Simplifier::new((*self.version).clone(), &self.options);
        simplifier.play_winning_move(block, &block.values_in(&self.encoding.model(game.variables)));
        let is_decided = simplifier.game.matrix.is_constant();
        assert!(is_decided, "substitution folds what three-valued logic decides");
        simplifier.finish().0
    }
}

impl Engine for TrivialWins {
    fn run(&mut self, turn: &Turn<'_>) -> Result<Outcome, Stopped> {
        self.turns += 1;
        Ok(match self.encoding.sat.solve_for(&[], turn.length, &turn.stop)? {
            Answer::Unknown => Outcome::Paused,
            Answer::Unsatisfiable(..) => Outcome::Inapplicable,
            Answer::Satisfiable => Outcome::Reduced(Box::new(self.play_model())),
        })
    }

    fn bytes(&self) -> usize {
        self.encoding.bytes()
    }

    fn statistics(&self) -> Statistics {
        let mut statistics = Statistics(vec![("trivial_turns", self.turns)]);
        statistics.add(&self.statistics);
        statistics
    }
}
