//! Generalising one won play to a guard and a move that wins wherever the guard holds.
//!
//! The core is a condition under which the player wins. Each method finds a guard that, with the
//! move, implies the core. A weaker guard refutes more of the opponent's moves at once.

mod candidates;
mod dual;
mod history;
mod improve;
mod justify;
mod reach;
mod repair;
mod substitute;
mod words;

use rustc_hash::FxHashMap;

use crate::engine::abstraction::wins::{Core, Reason, Win};
use crate::game::stage::Move;
use crate::game::{Game, Play, Version};
use crate::options::{Options, Refinement, Technique};
use dual::DualAbstractions;
use history::History;
use improve::Improver;

use crate::budgets::{SMALL_BLOCK, SMALL_CONSTRAINT};
pub(crate) use justify::Justifier;
use qbf_graph::{Edge, Graph, LazyWords, Level, Node};
use qbf_sat::{Stop, Stopped};
use repair::Repairer;
use substitute::Substituter;
use words::Instantiator;

/// A block's wins before it guesses functions. Failed guesses leave nodes that slow later calls.
const FIRST_GUESS: u64 = 8;
/// Constants soon exhaust the moves of a small block, so it waits this many times as long to guess.
const SMALL_BLOCK_DELAY: u64 = 16;
/// The further percentage of recorded plays that functions must cover. They were fitted to those.
const FUNCTION_MARGIN: u32 = 62;

/// How a block's use of functions has gone.
#[derive(Clone, Default)]
struct Functions {
    history: History,
    /// The guesses for the block's next win.
    guesses: Vec<(Node, Edge)>,
    attempts: usize,
    /// The number of wins at which to guess again.
    due: u64,
}

fn guess_delay(game: &Game, level: usize) -> u64 {
    if game.blocks[level].variables.len() <= SMALL_BLOCK { SMALL_BLOCK_DELAY } else { 1 }
}

pub(crate) struct Generaliser {
    refinement: Refinement,
    guesses_functions: bool,
    /// Nodes below this number are the formula's own.
    original_nodes: usize,
    pub dual: DualAbstractions,
    justifier: Justifier,
    improver: Option<Improver>,
    instantiator: Option<Instantiator>,
    repairer: Repairer,
    substituter: Substituter,
    /// By level.
    functions: Vec<Functions>,
    words: LazyWords,
}

impl Generaliser {
    pub fn new(Version { game, guesses, .. }: &Version, options: &Options) -> Self {
        let due = |level| match options.refine {
            Refinement::Functions => 1,
            _ => FIRST_GUESS * guess_delay(game, level),
        };
        let functions = |level| Functions { due: due(level), ..Functions::default() };
        Self {
            refinement: options.refine,
            guesses_functions: options.refine == Refinement::Functions
                || options.refine == Refinement::Auto && options.uses(Technique::Functions),
            original_nodes: game.graph.len(),
            dual: DualAbstractions::new(options.sat_settings()),
            justifier: Justifier::default(),
            improver: options.uses(Technique::Improving).then(|| Improver::new(game, options)),
            instantiator: guesses.as_ref().map(|it| Instantiator::new(game, it, options.seed)),
            repairer: Repairer::new(options.limits.narrowed),
            substituter: Substituter::new(game.graph.len()),
            functions: (0..game.blocks.len()).map(functions).collect(),
            words: LazyWords::default(),
        }
    }

    pub fn moves_improved(&self) -> u64 {
        self.improver.as_ref().map_or(0, |improver| improver.improved)
    }

    pub fn walks_pay(&self) -> bool {
        self.improver.as_ref().is_some_and(Improver::walks_pay)
    }

    pub fn word_moves(&self) -> u64 {
        self.instantiator.as_ref().map_or(0, |instantiator| instantiator.moves)
    }

    /// The literals by which the block's next move would agree with its guesses.
    pub fn preferences(&self, graph: &Graph, play: &mut Play, level: Level) -> Vec<Edge> {
        let guesses = self.functions[level as usize].guesses.iter();
        guesses.map(|&(variable, guess)| variable.is(play.holds(graph, guess))).collect()
    }

    /// The guard is over levels below `level` and holds in the current play. Together with the
    /// move it implies a won core.
    pub fn generalise(
        &mut self,
        game: &mut Game,
        play: &mut Play,
        level: Level,
        core: Core,
        stop: &Stop,
    ) -> Result<Win, Stopped> {
        // A move that was made to agree with guessed functions has to stay.
        let is_last = level as usize + 1 == game.blocks.len();
        if let Some(improver) = &mut self.improver
            && is_last
            && self.functions[level as usize].guesses.is_empty()
        {
            improver.improve(game, play, stop)?;
        }
        let terms =
            self.instantiator.as_mut().map(|it| it.functions(game, play, level, &core.cube, stop));
        let played = |variable: Node| {
            let term = terms.as_ref().and_then(|terms| terms.image(variable));
            term.unwrap_or(Edge::constant(play.value_of(variable)))
        };
        let graph = &mut game.graph;
        let mut result = match self.refinement {
            Refinement::Dual => return self.dual.generalise(graph, play, level, core, stop),
            Refinement::Repair | Refinement::Project => {
                return Ok(self.repair(graph, play, level, core));
            }
            Refinement::Justify => self.justifier.justify(graph, play, level, &core.cube),
            _ => self.substituter.substitute(graph, level, &core.cube, played),
        };
        if self.guesses_functions {
            self.try_functions(game, play, level, &core.cube, &mut result);
        }
        let reason = match self.refinement {
            Refinement::Justify => Reason::Justified(core.win),
            _ => Reason::Substituted(core.win),
        };
        Ok(Win::new(result.0, level, Some(result.1), reason))
    }

    fn repair(&mut self, graph: &mut Graph, play: &mut Play, level: Level, core: Core) -> Win {
        // A constraint on several variables would spoil the equalities that projection is after.
        let (narrowing, largest) = match self.refinement {
            Refinement::Project => (self.repairer.narrow(graph, play, level, &core.cube), 0),
            _ => (None, SMALL_CONSTRAINT as u32),
        };
        let cube = narrowing.as_ref().map_or(&core.cube, |narrowing| &narrowing.cube);
        let functions = self.repairer.functions(graph, play, level, cube, largest);
        let (guard, reply) = self.substituter.substitute(graph, level, cube, |variable| {
            functions.get(&variable).copied().unwrap_or(Edge::constant(play.value_of(variable)))
        });
        let win = Win::new(guard, level, Some(reply), Reason::Substituted(core.win));
        Win { narrowing: narrowing.map(Box::new), ..win }
    }

    /// Replaces a result with constants by one with functions, if that covers far more of the
    /// plays that the block has won. The opponent chose each of those to escape all earlier guards, so
    /// covering many is evidence of progress. A success is followed by another attempt at once, and
    /// a failure by a pause that grows with the number of wins, which bounds the waste.
    fn try_functions(
        &mut self,
        game: &mut Game,
        play: &mut Play,
        level: Level,
        core: &[Edge],
        result: &mut (Vec<Edge>, Move),
    ) {
        let (state, graph) = (&mut self.functions[level as usize], &mut game.graph);
        let always = self.refinement == Refinement::Functions;
        if !state.guesses.is_empty() {
            let agrees = |&(variable, guess): &(Node, Edge)| {
                play.holds(graph, guess) == play.value_of(variable)
            };
            let guesses: FxHashMap<Node, Edge> = state.guesses.drain(..).filter(agrees).collect();
            let function = |variable| {
                guesses.get(&variable).copied().unwrap_or(Edge::constant(play.value_of(variable)))
            };
            let with_functions = self.substituter.substitute(graph, level, core, function);
            let mut recorded = state.history.simulate(&mut self.words);
            let margin = recorded.mask().count_ones() * FUNCTION_MARGIN / 100;
            let mut coverage = |guard: &[Edge]| recorded.coverage(graph, guard);
            if always || coverage(&with_functions.0) > coverage(&result.0) + margin {
                (*result, state.due) = (with_functions, 0);
            }
        }
        state.history.record(game, play, level);
        if state.history.plays >= state.due {
            state.due = state.history.plays
                + 1
                + state.history.plays * guess_delay(game, level as usize) / 2;
            let recorded = &mut state.history.simulate(&mut self.words);
            state.guesses =
                candidates::guess(game, level, self.original_nodes, recorded, state.attempts);
            state.attempts += 1;
        }
    }
}
