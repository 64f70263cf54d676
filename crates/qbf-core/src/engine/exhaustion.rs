//! Trying all moves of a game's only block by simulation.
//!
//! Under a multiplier, a SAT solver does little better than to try them one by one.

use std::sync::Arc;

use qbf_graph::{ASSIGNMENTS, Node, Signature, Simulator};
use qbf_proof::{MAX_SIMULATED, Window};
use qbf_sat::{Stop, Stopped};

use super::interface::{Engine, Outcome, Turn};
use crate::game::stage::{Justification, StageProof, numbered_move};
use crate::game::{Game, Version};
use crate::options::Options;
use crate::simplify::Simplifier;
use crate::statistics::Statistics;

/// With more variables, even a small goal would take minutes.
pub(crate) const MAX_EXHAUSTED: usize = 24;
/// The plays of one simulation.
const PLAYS: usize = 8 * size_of::<Signature>();

/// Moves are tried in the order of their [numbers](numbered_move).
#[derive(Clone)]
pub(super) struct Exhaustion {
    pub variables: Vec<Node>,
    /// So many moves lose.
    tried: usize,
    simulator: Simulator,
}

impl Exhaustion {
    /// `None` if the block is too large.
    pub fn new(game: &Game) -> Option<Self> {
        let variables = game.blocks[0].variables.clone();
        (variables.len() <= MAX_EXHAUSTED).then(|| {
            let simulator = Simulator::new(&game.graph, &variables, &[game.goal(game.player(0))]);
            Self { variables, tried: 0, simulator }
        })
    }

    pub fn is_complete(&self) -> bool {
        self.tried >> self.variables.len() > 0
    }

    /// Goes on for about so many ticks. Returns the number of a move that wins, if it meets one.
    pub fn advance(&mut self, ticks: u64, stop: &Stop) -> Option<usize> {
        let end = stop.ticks() + ticks;
        while !self.is_complete() && stop.ticks() < end && stop.check().is_ok() {
            for (bit, input) in self.simulator.inputs().iter_mut().enumerate() {
                let whole = |word: usize| ((self.tried + 64 * word) >> bit & 1) as u64 * u64::MAX;
                *input = std::array::from_fn(|word| {
                    ASSIGNMENTS.get(bit).copied().unwrap_or(whole(word))
                });
            }
            stop.charge(self.simulator.ticks());
            let wins = self.simulator.run().next().expect("the goal");
            if let Some(word) = wins.iter().position(|&word| word != 0) {
                return Some(self.tried + 64 * word + wins[word].trailing_zeros() as usize);
            }
            self.tried += PLAYS;
        }
        None
    }
}

impl Justification for Exhaustion {
    fn prove(&self, proof: &mut StageProof<'_, '_>) {
        let StageProof { writer, named, goals: [goal, _], .. } = proof;
        // One step simulates only so many variables, so the others are split into cases.
        let split = self.variables.get(MAX_SIMULATED..).unwrap_or_default();
        for number in 0..1 << split.len() {
            let values = split.iter().zip(numbered_move(split.len(), number));
            let clause: Vec<_> =
                values.map(|(node, value)| node.is(!value)).chain([!*goal]).collect();
            let clause = writer.names_of(named, &clause);
            writer.tautology(&clause);
        }
        let splits = split.iter().map(|node| writer.name_of(named, node.is(true))).collect();
        writer.lemma(&[], &mut Window { splits, ..Window::default() });
    }

    fn substitutes(&self) -> bool {
        true
    }
}

/// The engine for a version with one block that is small enough.
pub(crate) struct Exhausting {
    version: Arc<Version>,
    options: Options,
    exhaustion: Exhaustion,
    has_won: bool,
}

impl Exhausting {
    pub fn new(version: &Arc<Version>, options: &Options) -> Self {
        let exhaustion = Exhaustion::new(&version.game).expect("a block that is small enough");
        Self { version: version.clone(), options: options.clone(), exhaustion, has_won: false }
    }
}

impl Engine for Exhausting {
    fn run(&mut self, turn: &Turn<'_>) -> Result<Outcome, Stopped> {
        let game = &self.version.game;
        let number = self.exhaustion.advance(turn.length, &turn.stop);
        if number.is_none() && !self.exhaustion.is_complete() {
            return turn.stop.check().map(|()| Outcome::Paused);
        }
        self.has_won = true;
        let (block, mut simplifier) =
            (&game.blocks[0], Simplifier::new((*self.version).clone(), &self.options));
        Ok(Outcome::Reduced(Box::new(match number {
            Some(number) => {
                simplifier.play_winning_move(block, &numbered_move(block.variables.len(), number));
                simplifier.finish().0
            }
            None => simplifier.conclude(!block.player, Vec::new(), self.exhaustion.clone()),
        })))
    }

    fn bytes(&self) -> usize {
        self.exhaustion.simulator.bytes()
    }

    fn statistics(&self) -> Statistics {
        let tried = self.exhaustion.tried as u64;
        Statistics(vec![("moves", tried), ("exhaustion_won", self.has_won.into())])
    }
}
