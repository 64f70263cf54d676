//! Trivial truth (Cadoli, Giovanardi and Schaerf, 1998): one move of the innermost block that meets
//! its goal with every outer node unknown. The search takes any move that wins the current play, and
//! may never come upon this one.

use std::sync::Arc;

use qbf_graph::{Edge, Encoding, Substitution};
use qbf_sat::{Answer, Settings, Stopped};

use super::interface::{Engine, Outcome, Turn};
use crate::game::Version;
use crate::game::stage::{Justification, StageProof};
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
        let (game, encoding) = (&self.version.game, &self.encoding);
        let mut values = vec![false; 1 + game.variables];
        for &(variable, lit) in &encoding.variables {
            values[variable.index()] = encoding.sat.value(lit);
        }
        let block = game.blocks.last().into_iter().flat_map(|block| &block.variables);
        let values: Vec<_> =
            block.map(|&node| (node, Edge::constant(values[node.index()]))).collect();
        self.statistics.count("variables_trivial", values.len());
        let mut simplifier = Simplifier::new((*self.version).clone(), &self.options);
        let (mut images, rules) = simplifier.substitution(&values);
        let matrix = images.apply(&mut simplifier.game.graph, game.matrix, 0);
        assert!(matrix.is_constant(), "substitution folds what three-valued logic decides");
        simplifier.commit(matrix, rules, Constants(images));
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

struct Constants(Substitution);

impl Justification for Constants {
    fn prove(&self, proof: &mut StageProof<'_, '_>) {
        // The player of the move is the winner, so its variables equal the constants.
        let mut transport = proof.transport(&self.0, &[]);
        proof.carry(&mut transport, proof.goals[0]);
    }
}
