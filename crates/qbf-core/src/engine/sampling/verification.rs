//! Deciding whether the inner player can beat one candidate.
//!
//! The candidate is put into the goal, which often leaves a far smaller circuit. Three methods then
//! take turns, since each is hopeless on some circuits: a SAT solver, exhaustive simulation for a
//! narrow multiplier, and decision diagrams for wide sums.

use qbf_graph::Encoding;
use qbf_sat::{Answer, Settings, Stop, Stopped};

use super::Reply;
use super::refutation::Refutation;
use crate::budgets::HASHING;
use crate::engine::diagrams::Compiled;
use crate::engine::exhaustion::Exhaustion;
use crate::engine::interface::Turn;
use crate::game::stage::numbered_move;
use crate::game::{Game, Version};
use crate::options::{Options, Technique};
use crate::simplify::Simplifier;
use crate::statistics::Statistics;

pub(super) struct Verification {
    /// The game with the candidate put in, which has at most the inner block. `None` once the inner
    /// player has lost.
    simplifier: Option<Simplifier>,
    encoding: Encoding,
    exhaustion: Option<Exhaustion>,
    uses_diagrams: bool,
    turns: usize,
}

impl Verification {
    pub fn new(version: &Version, candidate: &[bool], options: &Options, stop: &Stop) -> Self {
        let (outer, inner) = (&version.game.blocks[0], version.game.player(1));
        let mut simplifier = Simplifier::new(version.clone(), options);
        simplifier.stop = stop.clone();
        simplifier.play_winning_move(outer, candidate);
        let game = &simplifier.game;
        let settings = Settings { seed: options.seed, ..options.sat_settings() };
        let mut encoding = Encoding::new(0, settings);
        encoding.require(&game.graph, game.goal(inner), None);
        stop.charge(HASHING * game.graph.size() as u64);
        Self {
            exhaustion: game.blocks.first().and_then(|_| Exhaustion::new(game)),
            simplifier: Some(simplifier),
            encoding,
            uses_diagrams: options.uses(Technique::Diagrams),
            turns: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        self.simplifier.as_ref().map_or(0, Simplifier::bytes) + self.encoding.bytes()
    }

    /// Gives the next method its turn. `whole` is the game before the candidate was put in.
    pub fn advance(
        &mut self,
        whole: &Game,
        turn: &Turn<'_>,
        statistics: &mut Statistics,
    ) -> Result<Reply, Stopped> {
        let (game, winner) =
            (&self.simplifier.as_ref().expect("an open game").game, whole.player(0));
        let (round, method) =
            (self.turns / 3, if game.blocks.is_empty() { 0 } else { self.turns % 3 });
        self.turns += 1;
        let mut model = vec![false; 1 + whole.variables];
        match (method, &mut self.exhaustion) {
            (0, _) => match self.encoding.sat.solve_for(&[], turn.length, &turn.stop)? {
                Answer::Unknown => return Ok(Reply::Pending),
                Answer::Satisfiable => model = self.encoding.model(whole.variables),
                Answer::Unsatisfiable(_, step) => {
                    let why = Refutation::take(&mut self.encoding, step);
                    return Ok(self.resign(|it| it.conclude(winner, Vec::new(), why)));
                }
            },
            (1, Some(exhaustion)) => match exhaustion.advance(turn.length, &turn.stop) {
                Some(number) => {
                    let values = numbered_move(exhaustion.variables.len(), number);
                    let values = exhaustion.variables.iter().zip(values);
                    values.for_each(|(variable, value)| model[variable.index()] = value);
                }
                None => {
                    let Some(why) = self.exhaustion.take_if(|it| it.is_complete()) else {
                        return Ok(Reply::Pending);
                    };
                    statistics.count("variables_exhausted", why.variables.len());
                    return Ok(self.resign(|it| it.conclude(winner, Vec::new(), why)));
                }
            },
            (2, _) if self.uses_diagrams => {
                let Some(compiled) = Compiled::in_nth_order(game, round, turn) else {
                    return Ok(Reply::Pending);
                };
                let Some(path) = compiled.true_atoms(game.goal(!winner)) else {
                    statistics.count("candidates_compiled", 1);
                    return Ok(self.resign(|mut simplifier| {
                        simplifier.eliminate_by(compiled);
                        simplifier.finish().0
                    }));
                };
                path.iter().for_each(|variable| model[variable.index()] = true);
            }
            _ => return Ok(Reply::Pending),
        }
        Ok(Reply::Move(whole.blocks[1].values_in(&model)))
    }

    fn resign(&mut self, conclude: impl FnOnce(Simplifier) -> Version) -> Reply {
        Reply::Resigned(Box::new(conclude(self.simplifier.take().expect("an open game"))))
    }
}
