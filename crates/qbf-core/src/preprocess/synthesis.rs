//! Replacing the whole innermost block by functions that are proved optimal.
//!
//! Variables such as the state of a board are seldom defined outright: nothing constrains them
//! after an illegal move, or says what colour an empty cell has. So we guess that each variable is
//! true only where a constraint on it and earlier variables forces that, and let a SAT solver look
//! for a play in which some move wins and the guess loses. Such a play shows which constraints
//! are missing, so the functions stay as small as they can be.

use qbf_graph::{Edge, Encoding, Graph, Level, Node, Substitution};
use qbf_proof::Replay;
use qbf_sat::{Answer, Log, Settings, Step, Stopped};
use qbf_tuning::{
    MAX_REORDERED, SYNTHESIS_CONFLICTS, SYNTHESIS_CONSTRAINT, SYNTHESIS_MIN_ROUNDS, SYNTHESIS_WORK,
};
use rustc_hash::FxHashMap;

use super::Preprocessor;
use super::occurrences::Occurrences;
use super::order::in_time;
use super::stage::{Justification, StageProof};
use crate::game::Game;
use crate::play::Play;

struct Guess {
    variable: Node,
    /// Where this holds, the variable does not matter.
    dont_care: Edge,
    /// What its constraints demand if it is false, smallest first.
    demands: Vec<(usize, Edge)>,
    /// The variable is false where all of these demands are met.
    chosen: Vec<Edge>,
}

impl Preprocessor<'_> {
    pub(super) fn synthesise_innermost(&mut self) -> Result<bool, Stopped> {
        // With two blocks, the search itself looks for functions.
        let [_, _, .., block] = &self.game.blocks[..] else { return Ok(false) };
        let (goal, declared) = (self.game.goal(block.player), block.variables.clone());
        let mut rounds = SYNTHESIS_WORK / self.game.graph.size();
        if rounds < SYNTHESIS_MIN_ROUNDS {
            return Ok(false);
        }
        let Some(occurrences) = Occurrences::new(&mut self.game.graph, goal, &declared) else {
            return Ok(false);
        };
        if self.synthesise_in_order(goal, &occurrences, &declared, &mut rounds)? {
            return Ok(true);
        }
        if declared.len() <= MAX_REORDERED && rounds > 0 {
            let order = in_time(&self.game.graph, &occurrences, &declared);
            if order != declared
                && self.synthesise_in_order(goal, &occurrences, &order, &mut rounds)?
            {
                return Ok(true);
            }
        }
        self.rebuild(Graph::new);
        Ok(false)
    }

    /// Each variable's function may read those before it. Each guess uses up one of the `rounds`.
    fn synthesise_in_order(
        &mut self,
        goal: Edge,
        occurrences: &Occurrences,
        order: &[Node],
        rounds: &mut usize,
    ) -> Result<bool, Stopped> {
        let level = self.game.blocks.len() as Level - 1;
        let mut guesses = first_guesses(&mut self.game.graph, occurrences, order);
        let Game { graph, blocks, .. } = &mut self.game;
        let mut substitution = Substitution::default();
        while *rounds > 0 {
            *rounds -= 1;
            self.stop.check()?;
            substitution.clear();
            let mut functions = Vec::new();
            for guess in &guesses {
                let function = !graph.and(guess.chosen.iter().copied());
                let function = substitution.apply(graph, function, level);
                substitution.set(guess.variable, function);
                functions.push((guess.variable, function));
            }
            let guessed = substitution.apply(graph, goal, level);
            let mut encoding = Encoding::new(0, Settings::logging(self.keeps_proofs));
            encoding.require(graph, goal, None);
            encoding.require(graph, !guessed, None);
            match encoding.sat.solve(&[], SYNTHESIS_CONFLICTS, self.stop)? {
                Answer::Satisfiable => {}
                Answer::Unknown => {
                    *rounds = 0;
                    break;
                }
                Answer::Unsatisfiable(_, conclusion) => {
                    self.statistics.synthesised += functions.len() as u64;
                    let (mut images, rules) = self.substitution(&functions);
                    let matrix = images.apply(&mut self.game.graph, self.game.matrix, 0);
                    let (log, nodes) = (std::mem::take(encoding.sat.log()), encoding.nodes);
                    self.commit(matrix, rules, Synthesis { images, log, nodes, conclusion });
                    return Ok(true);
                }
            }
            let mut play = Play::new(graph, blocks.len());
            (0..=level).for_each(|level| play.begin_move(level));
            for &(variable, lit) in &encoding.variables {
                play.set(variable, encoding.sat.value(lit));
            }
            if !repair(graph, &mut guesses, &mut play) {
                break;
            }
        }
        Ok(false)
    }
}

struct Synthesis {
    images: Substitution,
    /// The refutation of a play in which some move wins and the functions lose.
    log: Log,
    nodes: Vec<Node>,
    conclusion: Step,
}

impl Justification for Synthesis {
    fn prove(&self, proof: &mut StageProof<'_, '_>) {
        let [before, after] = proof.goals;
        if proof.rules.iter().all(|&(player, _)| player != proof.loser) {
            let mut transport = proof.transport(&self.images, &[]);
            return proof.carry(&mut transport, before);
        }
        let after = proof.writer.name_of(proof.named, after);
        proof.writer.assume(!after);
        let trace = self.log.trace([self.conclusion]);
        Replay::new(&self.log, &trace, &self.nodes).finish(proof.writer, proof.named);
        proof.writer.discharge();
    }
}

/// Gives each constraint to the last of its variables.
fn first_guesses(graph: &mut Graph, occurrences: &Occurrences, order: &[Node]) -> Vec<Guess> {
    let places: FxHashMap<Node, usize> = order.iter().copied().zip(0..).collect();
    let mut substitution = Substitution::default();
    let guess = |&variable: &Node| {
        let mut demands = Vec::new();
        for &constraint in occurrences.of(variable) {
            let support = &occurrences.supports[constraint];
            if support.size <= SYNTHESIS_CONSTRAINT
                && support.variables.iter().all(|(other, _)| places[other] <= places[&variable])
                && let Some(edge) = occurrences.within_scope(graph, constraint, variable)
            {
                substitution.clear();
                substitution.set(variable, Edge::FALSE);
                demands.push((support.size, substitution.apply(graph, edge, graph.level(edge))));
            }
        }
        demands.sort_by_key(|&(size, _)| size);
        let dont_care =
            graph.or(occurrences.constraints.dont_cares_within(occurrences.scope(variable), 0));
        Guess { variable, dont_care, demands, chosen: Vec::new() }
    };
    order.iter().map(guess).collect()
}

/// Plays the guesses against the outer moves, and adds demands that they miss. Returns whether
/// there were any.
fn repair(graph: &Graph, guesses: &mut [Guess], play: &mut Play) -> bool {
    let mut repaired = false;
    for guess in guesses {
        let mut value = !guess.chosen.iter().all(|&demand| play.holds(graph, demand));
        if !value && !play.holds(graph, guess.dont_care) {
            let missed = guess.demands.iter().find(|&&(_, demand)| !play.holds(graph, demand));
            guess.chosen.extend(missed.map(|&(_, demand)| demand));
            value = missed.is_some();
            repaired |= value;
        }
        play.set(guess.variable, value);
    }
    repaired
}
