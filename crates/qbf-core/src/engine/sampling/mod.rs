//! Synthesis from counterexamples (Solar-Lezama and others, ASPLOS 2006) for games of two blocks,
//! with simulation wherever it can stand in for a SAT call.
//!
//! The outer player proposes a *candidate* that beats all *counterexamples* so far, which are moves
//! of the inner player. The [`Sampler`] looks for the next counterexample among random moves, and
//! [`Extremes`] by easy SAT calls. Which one is taken decides how hard the later candidates are to
//! find. A candidate that survives both goes to a [`Verification`].

mod annealer;
mod copies;
mod extremes;
mod refutation;
mod sampler;
mod verification;

use std::sync::Arc;

use qbf_graph::Node;
use qbf_sat::{Models, Stopped};

use super::exhaustion::MAX_EXHAUSTED;
use super::interface::{Engine, Outcome, Turn};
use crate::budgets::{HASHING, SMALL_BLOCK};
use crate::game::Version;
use crate::options::Options;
use crate::simplify::Simplifier;
use crate::statistics::Statistics;
use annealer::Annealer;
pub(crate) use annealer::compares_words;
use copies::Copies;
use extremes::Extremes;
use sampler::Sampler;
use verification::Verification;

/// A move, by the position of each variable in its block.
type Values = Vec<bool>;

/// What one player has made of its task so far.
enum Reply {
    /// It needs more time.
    Pending,
    Move(Values),
    /// It has no move. The version's matrix is constant.
    Resigned(Box<Version>),
}

enum Proposer {
    Copies(Box<Copies>, Box<Extremes>),
    Annealer(Box<Annealer>),
}

pub(crate) struct Sampling {
    version: Arc<Version>,
    options: Options,
    proposer: Proposer,
    sampler: Sampler,
    /// The latest candidate, and its verification if it has survived sampling.
    candidate: Values,
    verification: Option<Verification>,
    statistics: Statistics,
}

impl Sampling {
    /// Candidates come from a SAT solver, so either player can win. Each is near the one before, and
    /// counterexamples have few true variables.
    pub fn by_copies(version: &Arc<Version>, options: &Options) -> Self {
        Self::with_solver(version, options, Models::Near)
    }

    /// The same, but both players make as many variables true as they can.
    pub fn by_extremes(version: &Arc<Version>, options: &Options) -> Self {
        Self::with_solver(version, options, Models::Extreme)
    }

    fn with_solver(version: &Arc<Version>, options: &Options, models: Models) -> Self {
        let copies = Copies::new(Simplifier::new((**version).clone(), options), options, models);
        let extremes = Extremes::new(&version.game, models == Models::Extreme);
        Self::new(version, options, Proposer::Copies(Box::new(copies), Box::new(extremes)))
    }

    /// Candidates come from local search, which never shows that there is none.
    pub fn by_annealing(version: &Arc<Version>, options: &Options) -> Self {
        let annealer = Annealer::new(&version.game, options.seed);
        Self::new(version, options, Proposer::Annealer(Box::new(annealer)))
    }

    fn new(version: &Arc<Version>, options: &Options, proposer: Proposer) -> Self {
        Self {
            sampler: Sampler::new(&version.game, options.seed),
            version: version.clone(),
            options: options.clone(),
            proposer,
            candidate: Values::new(),
            verification: None,
            statistics: Statistics(vec![("counterexamples", 0)]),
        }
    }

    fn examine(&mut self, candidate: Values, turn: &Turn<'_>) -> Result<(), Stopped> {
        self.candidate = candidate;
        let Self { version, options, proposer, sampler, candidate, statistics, .. } = self;
        let (game, stop) = (&version.game, &turn.stop);
        let mut reply = sampler.counterexample(game, candidate, stop);
        if let Proposer::Copies(copies, extremes) = proposer
            && (extremes.value || reply.is_none())
        {
            // Choosing counterexamples may take as long as copying them and finding candidates.
            let copying = (1 + statistics.get("counterexamples")) * game.graph.size() as u64;
            reply =
                extremes.first(game, candidate, reply, copies.work() + HASHING * copying, stop)?;
        }
        match reply {
            Some(reply) => self.learn(reply, turn),
            None => self.verification = Some(Verification::new(version, candidate, options, stop)),
        }
        Ok(())
    }

    fn learn(&mut self, mut reply: Values, turn: &Turn<'_>) {
        let game = &self.version.game;
        self.statistics.count("counterexamples", 1);
        match &mut self.proposer {
            Proposer::Copies(copies, extremes) => {
                if !extremes.value {
                    reply = self.sampler.shrink(game, &self.candidate, reply, &turn.stop);
                }
                copies.add(game, reply, &turn.stop);
            }
            Proposer::Annealer(annealer) => annealer.add_test(&reply),
        }
    }
}

impl Engine for Sampling {
    fn run(&mut self, turn: &Turn<'_>) -> Result<Outcome, Stopped> {
        while !turn.is_over() {
            turn.stop.check()?;
            let game = &self.version.game;
            let reply = match (&mut self.verification, &mut self.proposer) {
                (Some(verification), _) => {
                    verification.advance(game, turn, &mut self.statistics)?
                }
                (None, Proposer::Copies(copies, _)) => copies.propose(game, turn)?,
                (None, Proposer::Annealer(annealer)) => {
                    annealer.step(&turn.stop).map_or(Reply::Pending, Reply::Move)
                }
            };
            match reply {
                Reply::Pending => {}
                Reply::Resigned(version) => {
                    let counter = match &self.proposer {
                        Proposer::Copies(_, extremes) if extremes.value => "extremes_won",
                        Proposer::Copies(..) => "sampling_won",
                        Proposer::Annealer(_) => "annealing_won",
                    };
                    self.statistics.count(counter, 1);
                    return Ok(Outcome::Reduced(version));
                }
                Reply::Move(values) => match self.verification.take() {
                    Some(_) => self.learn(values, turn),
                    None => self.examine(values, turn)?,
                },
            }
        }
        Ok(Outcome::Paused)
    }

    fn bytes(&self) -> usize {
        let proposer = match &self.proposer {
            Proposer::Copies(copies, extremes) => copies.bytes() + extremes.bytes(),
            Proposer::Annealer(annealer) => annealer.bytes(),
        };
        proposer + self.verification.as_ref().map_or(0, Verification::bytes)
    }

    fn statistics(&self) -> Statistics {
        self.statistics.clone()
    }

    /// Among few inner moves, simulation finds each counterexample without a SAT call. Among very few,
    /// it hardly matters which is found.
    fn is_promising(&self) -> bool {
        let inner = self.version.game.blocks[1].variables.len();
        matches!(&self.proposer, Proposer::Copies(_, extremes) if !extremes.value)
            && (SMALL_BLOCK + 1..=MAX_EXHAUSTED).contains(&inner)
    }

    fn candidate(&self) -> Option<Vec<Node>> {
        let values = self.version.game.blocks[0].variables.iter().zip(&self.candidate);
        let played = values.filter(|&(_, &value)| value).map(|(&variable, _)| variable);
        (!self.candidate.is_empty()).then(|| played.collect())
    }
}
