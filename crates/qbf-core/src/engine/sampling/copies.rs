//! The outer player's goal, copied once for each counterexample, in a SAT solver.

use qbf_graph::{Axiom, Edge, Encoding, Substitution, Tag};
use qbf_sat::{Answer, Entry, Models, Settings, Step, Stop, Stopped};

use super::refutation::Refutation;
use super::{Reply, Values};
use crate::budgets::HASHING;
use crate::engine::interface::Turn;
use crate::game::Game;
use crate::game::stage::{Rule, constants};
use crate::options::Options;
use crate::simplify::Simplifier;

pub(super) struct Copies {
    /// Its graph holds the copies. `None` once the outer player has lost.
    simplifier: Option<Simplifier>,
    encoding: Encoding,
    substitution: Substitution,
    /// Each with the condition under which it wins. A position is the tag of that constraint.
    counterexamples: Vec<(Values, Edge)>,
}

impl Copies {
    pub fn new(simplifier: Simplifier, options: &Options, models: Models) -> Self {
        // Its calls are few and hard.
        let settings =
            Settings { starts_heavy: true, models, first_phase: true, ..options.sat_settings() };
        Self {
            simplifier: Some(simplifier),
            encoding: Encoding::new(0, settings),
            substitution: Substitution::default(),
            counterexamples: Vec::new(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.simplifier.as_ref().map_or(0, Simplifier::bytes) + self.encoding.bytes()
    }

    /// The ticks of its SAT calls.
    pub fn work(&self) -> u64 {
        self.encoding.sat.work()
    }

    pub fn add(&mut self, game: &Game, reply: Values, stop: &Stop) {
        let own = &mut self.simplifier.as_mut().expect("no turn follows the result").game;
        self.substitution.clear();
        for (variable, value) in constants(&game.blocks[1].variables, &reply) {
            self.substitution.set(variable, value);
        }
        let (goal, size) = (own.goal(game.player(1)), own.graph.size());
        let wins = self.substitution.apply(&mut own.graph, goal, 0);
        self.encoding.require(&own.graph, !wins, Some(self.counterexamples.len() as Tag));
        self.counterexamples.push((reply, wins));
        stop.charge(game.graph.size() as u64 + 2 * HASHING * (own.graph.size() - size) as u64);
    }

    pub fn propose(&mut self, game: &Game, turn: &Turn<'_>) -> Result<Reply, Stopped> {
        Ok(match self.encoding.sat.solve_for(&[], turn.length, &turn.stop)? {
            Answer::Unknown => Reply::Pending,
            Answer::Satisfiable => {
                let model = self.encoding.model(game.variables);
                Reply::Move(game.blocks[0].values_in(&model))
            }
            Answer::Unsatisfiable(_, step) => self.resign(game, step),
        })
    }

    /// The inner player plays the first counterexample that wins, of those that the refutation needs.
    fn resign(&mut self, game: &Game, conclusion: Step) -> Reply {
        let log = self.encoding.sat.log();
        let (mut is_needed, mut entry) =
            (vec![!log.is_on(); self.counterexamples.len()], Entry::default());
        for axiom in log.trace([conclusion]).axioms {
            log.read(axiom, &mut entry);
            Axiom(&entry).tag().into_iter().for_each(|tag| is_needed[tag as usize] = true);
        }
        let needed = self.counterexamples.drain(..).zip(is_needed).filter(|&(_, it)| it);
        let (moves, conditions) = needed.map(|(counterexample, _)| counterexample).unzip();
        let (winner, variables) = (game.player(1), game.blocks[1].variables.clone());
        let rules = vec![(winner, Rule::Choice { variables, moves, conditions })];
        let why = Refutation::take(&mut self.encoding, conclusion);
        let simplifier = self.simplifier.take().expect("no turn follows the result");
        Reply::Resigned(Box::new(simplifier.conclude(winner, rules, why)))
    }
}
