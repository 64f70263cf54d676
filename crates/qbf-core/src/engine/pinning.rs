//! Putting the pins of a call into the matrix.
//!
//! Only the search can take pins as they come. The version that this makes is a plain game, so a
//! hard call with pins gets all the simplification and all the engines that one without has.

use qbf_graph::{Edge, Translation};

use super::interface::{Engine, Outcome, Turn};
use super::simplification::Simplification;
use crate::game::stage::{Justification, StageProof};
use crate::game::{Outer, Pins, Version};
use crate::options::Options;
use crate::simplify::Simplifier;
use crate::statistics::Statistics;

pub(crate) struct Pinning {
    /// The frozen version, until the first turn brings the pins.
    version: Option<Version>,
    options: Options,
    simplification: Option<Simplification>,
}

impl Pinning {
    pub fn new(version: &Version, options: &Options) -> Self {
        Self { version: Some(version.clone()), options: options.clone(), simplification: None }
    }
}

fn pinned(version: Version, pins: &Pins, options: &Options) -> Simplifier {
    let mut simplifier = Simplifier::new(Version { outer: Outer::Pinned, ..version }, options);
    if pins.is_empty() {
        return simplifier;
    }
    let (game, mut copies) = (&mut simplifier.game, Translation::default());
    let constraints = pins.frames.iter().flat_map(|frame| &frame.constraints);
    let copied = constraints.map(|&edge| copies.copy(&pins.graph, edge, &mut game.graph));
    let mut parts: Vec<Edge> = copied.chain(pins.literals.iter().copied()).collect();
    let player = game.blocks.first().map_or(qcir_parse::Quantifier::Exists, |block| block.player);
    parts.push(game.goal(player));
    let goal = !game.graph.plain_or(parts.iter().map(|&part| !part));
    let matrix = goal.negate_if(player == qcir_parse::Quantifier::Forall);
    simplifier.commit(matrix, Vec::new(), Conjoined { goal });
    simplifier
}

impl Engine for Pinning {
    fn run(&mut self, turn: &Turn<'_>) -> Result<Outcome, qbf_sat::Stopped> {
        if let Some(version) = self.version.take() {
            let simplifier = pinned(version, turn.pins, &self.options);
            self.simplification = Some(Simplification::first(simplifier, &self.options));
        }
        self.simplification.as_mut().expect("made by the first turn").run(turn)
    }

    fn bytes(&self) -> usize {
        self.simplification.as_ref().map_or(0, Engine::bytes)
    }

    fn statistics(&self) -> Statistics {
        self.simplification.as_ref().map(Engine::statistics).unwrap_or_default()
    }
}

/// The outer player's new goal is the conjunction of the pins and its old goal. If that player
/// loses, the checker holds the pins as facts. If it wins, the opponent has only gained.
struct Conjoined {
    goal: Edge,
}

impl Justification for Conjoined {
    fn prove(&self, proof: &mut StageProof<'_, '_>) {
        proof.lemma(&[proof.goals[1]], &[self.goal]);
    }
}
