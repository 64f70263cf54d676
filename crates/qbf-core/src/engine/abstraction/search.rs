//! The solving loop of Hecking-Harbusch and Tentrup (GandALF 2018): blocks propose moves from the
//! outside in, and wins flow back as refinements.
//!
//! A block only ever forbids plays that its player loses, so one that has no move left has lost.
//! Each refinement rules out the current move, and there are finitely many, so the loop ends.

use qbf_graph::{Edge, Encoding, Level, Node};
use qbf_sat::{Stop, Stopped};
use qcir_parse::Quantifier;

use super::block::{BlockSolver, Interruption, Refutation};
use super::cores::Minimiser;
use super::enumeration;
use super::killers::Killers;
use super::pinned::Pinned;
use super::pressure::Pressure;
use super::refine::{Generaliser, Justifier};
use super::wins::{Core, Reason, Win, WinId};
use crate::budgets::{HASHING, SMALL_BLOCK};
use crate::engine::interface::Turn;
use crate::game::{Game, Outer, Play, Version};
use crate::options::{Options, Technique};
use crate::statistics::Statistics;

/// The end of a search.
#[derive(Clone, Debug)]
pub(crate) struct Verdict {
    pub winner: Quantifier,
    /// The win that the outer move leads to, or that refutes it. `None` for the winner's goal.
    pub win: Option<WinId>,
    /// If the outer block has won: literals of its move that suffice.
    pub outer_move: Option<Vec<Edge>>,
}

pub(crate) struct Search {
    pub game: Game,
    play: Play,
    /// By level; made when the level is first needed.
    pub blocks: Vec<BlockSolver>,
    pub wins: Vec<Win>,
    pub generaliser: Generaliser,
    /// By level, for the blocks that have any.
    killers: Vec<Option<Killers>>,
    /// For the last block of a long game.
    minimiser: Option<Minimiser>,
    /// For the outer of two blocks, once it is worth a try.
    pressure: Option<Pressure>,
    /// Whether the last block finds its moves without a SAT solver, until it first has none.
    enumerates: bool,
    /// Present if the outer block is frozen, with the call that it is for.
    pinned: Option<(Pinned, Option<u64>)>,
    /// The block that moves next. Those before it have moved.
    level: Level,
    /// If that block was paused in its SAT call: the preferences that it had not yet dropped.
    preferred: Option<Vec<Edge>>,
    justifier: Justifier,
    /// The size of the graph before the search added to it, and when that was last charged.
    first_size: usize,
    charged_size: usize,
    /// The edges in the guards and moves of all wins.
    recorded: usize,
    pub options: Options,
    counts: Counts,
}

#[derive(Default)]
struct Counts {
    sat_calls: u64,
    refinements: u64,
    function_moves: u64,
    enumerated: u64,
    narrowed: u64,
    pressed: u64,
    /// The variables of all moves that won, and those of them that got a function.
    replied: u64,
    functions: u64,
}

impl Search {
    pub fn new(version: &Version, options: Options) -> Self {
        let game = version.game.clone();
        let (blocks, uses_killers) = (game.blocks.len(), options.uses(Technique::KillerMoves));
        let has_killers = |level| uses_killers && 0 < level && level + 1 < blocks;
        Self {
            killers: (0..blocks).map(|level| has_killers(level).then(Killers::default)).collect(),
            minimiser: (blocks > 3 && options.uses(Technique::MinimalCores))
                .then(Minimiser::default),
            pressure: None,
            blocks: Vec::new(),
            wins: Vec::new(),
            first_size: game.graph.size(),
            charged_size: 0,
            recorded: 0,
            generaliser: Generaliser::new(version, &options),
            enumerates: options.uses(Technique::Enumeration)
                && enumeration::suits(&game, options.limits.enumerated),
            pinned: (version.outer == Outer::Frozen && blocks > 0).then(Default::default),
            level: 0,
            preferred: None,
            justifier: Justifier::default(),
            play: Play::new(&game.graph, game.blocks.len()),
            counts: Counts::default(),
            game,
            options,
        }
    }

    /// Decides the game under the turn's pins. After an interruption it goes on where it was.
    pub fn solve(&mut self, turn: &Turn<'_>) -> Result<Verdict, Interruption> {
        self.take_pins(turn);
        loop {
            let (winner, mut core) = self.play_on(turn)?;
            // If this is stopped, the play starts again.
            self.level = 0;
            // Backjump to the innermost block that the core depends on. While that is the winner's,
            // its move is generalised. Once it is the loser's, the loser has to avoid the guard.
            self.level = loop {
                match self.game.graph.innermost(&core.cube) {
                    Some(level) if self.game.player(level) != winner => break level,
                    Some(level @ 1..) => core = self.generalise(level, core, &turn.stop)?,
                    Some(0) | None => return Ok(self.conclude(winner, core)),
                }
            };
            self.refine(self.level, core);
            // Each refinement walks the game about once, and what it adds is hashed and encoded.
            let size = self.game.graph.size();
            let added = size - std::mem::replace(&mut self.charged_size, size);
            turn.stop.charge(self.first_size as u64 + 2 * HASHING * added as u64);
            if turn.is_over() {
                return Err(Interruption::Paused);
            }
        }
    }

    fn take_pins(&mut self, turn: &Turn<'_>) {
        if self.pinned.as_ref().is_some_and(|(_, call)| *call != Some(turn.call)) {
            self.reach(0);
            let (pinned, call) = self.pinned.as_mut().expect("as tested");
            pinned.update(turn.pins, &mut self.game.graph, &mut self.blocks[0].encoding);
            (*call, self.level, self.preferred) = (Some(turn.call), 0, None);
        }
    }

    /// The pins, sorted, under which the outer block was found to have no move.
    pub fn failed_pins(&self, verdict: &Verdict) -> Vec<Edge> {
        let win = verdict.win.map(|id| &self.wins[id.position()]);
        let refuted = win.filter(|win| win.level == 0 && matches!(win.reason, Reason::Refuted(_)));
        let mut failed = refuted.map(|win| win.guard.clone()).unwrap_or_default();
        failed.sort_unstable();
        failed
    }

    /// The variables that are true in the latest outer move, if there has been one.
    pub fn candidate(&self) -> Option<Vec<Node>> {
        let outer = self.game.blocks.first().filter(|_| self.play.move_number(0) > 0)?;
        Some(outer.variables.iter().copied().filter(|&it| self.play.value_of(it)).collect())
    }

    pub fn bytes(&self) -> usize {
        let solvers = self.blocks.iter().chain(&self.generaliser.dual.by_level);
        // The play, the histories and the tables of substitutions have an entry for each node.
        self.game.graph.bytes()
            + 40 * self.game.graph.len()
            + size_of_val(&self.wins[..])
            + size_of::<Edge>() * self.recorded
            + solvers.map(|block| block.encoding.bytes()).sum::<usize>()
    }

    /// Whether the outer of two blocks takes most of the work, or has most of the variables. The first
    /// few calls are the same in every engine, and so are all if the inner block has few moves.
    pub fn hinges_on_counterexamples(&self, ticks: u64) -> bool {
        let [outer, inner] = &self.game.blocks[..] else { return false };
        let (outer, inner) = (outer.variables.len(), inner.variables.len());
        inner > SMALL_BLOCK
            && self.counts.refinements > 3
            && (2 * inner <= outer || 2 * self.blocks[0].encoding.sat.work() > ticks)
    }

    /// The percentage of functions among the values of all winning moves.
    pub fn function_percent(&self) -> u64 {
        (100 * self.counts.functions).checked_div(self.counts.replied).unwrap_or(0)
    }

    pub fn statistics(&self) -> Statistics {
        let sum = |count: fn(&Encoding) -> u64| {
            self.blocks.iter().map(|block| count(&block.encoding)).sum()
        };
        Statistics(vec![
            ("refinements", self.counts.refinements),
            ("sat_calls", self.counts.sat_calls),
            ("function_moves", self.counts.function_moves),
            ("moves_improved", self.generaliser.moves_improved()),
            ("word_moves", self.generaliser.word_moves()),
            ("moves_enumerated", self.counts.enumerated),
            ("clauses_postponed", sum(|encoding| encoding.postponements)),
            ("light_sat_calls", sum(|encoding| encoding.sat.light_calls)),
            ("partial_models", sum(|encoding| encoding.sat.partial_models)),
            ("leaves_dropped", self.minimiser.as_ref().map_or(0, |it| it.leaves_dropped)),
            ("moves_narrowed", self.counts.narrowed),
            ("pressing_moves", self.counts.pressed),
            ("killer_moves", self.killers.iter().flatten().map(|killers| killers.played).sum()),
        ])
    }

    /// Lets the blocks move, from the next one on, until one player has won the play.
    fn play_on(&mut self, turn: &Turn<'_>) -> Result<(Quantifier, Core), Interruption> {
        for level in self.level..self.game.blocks.len() as Level {
            self.level = level;
            turn.stop.check()?;
            let Some(Refutation { cube, step }) = self.propose(level, turn)? else {
                continue;
            };
            let mut core = self.record(Win::new(cube, level, None, Reason::Refuted(step)));
            if level == 0 {
                // Only pinned edges are left, and they are given.
                core.cube.clear();
            }
            return Ok((!self.game.player(level), core));
        }
        // The last block knows its whole goal, so any move that it has found wins the play.
        let winner = match self.game.blocks.last() {
            Some(block) if !self.game.matrix.is_constant() => block.player,
            _ if self.game.matrix == Edge::TRUE => Quantifier::Exists,
            _ => Quantifier::Forall,
        };
        let goal = Some(self.game.goal(winner)).filter(|goal| !goal.is_constant());
        debug_assert!(goal.is_none_or(|goal| self.play.holds(&self.game.graph, goal)));
        Ok((winner, Core { cube: Vec::from_iter(goal), win: None }))
    }

    /// Makes the block's move, or returns the reason why it has none.
    fn propose(
        &mut self,
        level: Level,
        turn: &Turn<'_>,
    ) -> Result<Option<Refutation>, Interruption> {
        let is_last = level as usize + 1 == self.game.blocks.len();
        if is_last && self.enumerates {
            self.enumerates = enumeration::play_winning_move(&self.game, &mut self.play);
            if self.enumerates {
                self.counts.enumerated += 1;
                return Ok(None);
            }
        }
        self.reach(level);
        let is_fresh = level == 0 && self.preferred.is_none();
        let pressing = is_fresh.then(|| self.pressing_move(&turn.stop)).flatten();
        let (graph, block) = (&self.game.graph, &mut self.blocks[level as usize]);
        block.patience = turn.length;
        let mut preferred = match self.preferred.take() {
            Some(preferred) => preferred,
            None => {
                self.counts.sat_calls += 1;
                let preferred = pressing
                    .unwrap_or_else(|| self.generaliser.preferences(graph, &mut self.play, level));
                if let Some(killers) = &mut self.killers[level as usize] {
                    killers.begin_move(self.play.move_number(level - 1), self.counts.refinements);
                    if preferred.is_empty()
                        && killers.play_best(block, graph, &mut self.play, &turn.stop)?
                    {
                        return Ok(None);
                    }
                }
                preferred
            }
        };
        let pinned = self.pinned.as_ref().filter(|_| level == 0);
        let pinned = pinned.map_or(&[][..], |(pinned, _)| &pinned.assumptions);
        let goal = self.game.goal(self.game.player(level));
        let mut core = loop {
            let play = &mut self.play;
            let core = block.refute_preferring(graph, play, pinned, &mut preferred, &turn.stop);
            let core = core.inspect_err(|_| self.preferred = Some(preferred.clone()))?;
            if core.is_some() {
                break core;
            }
            block.play_candidate(graph, play);
            let mut holds = |edge| play.holds(graph, edge);
            if !block.encoding.may_be_spurious(&mut holds) || holds(goal) {
                break None;
            }
            block.encoding.catch_up(graph, holds);
        };
        if let (true, Some(minimiser), Some(core)) = (is_last, &mut self.minimiser, &mut core) {
            minimiser.minimise(&mut self.blocks, graph, core, &turn.stop)?;
        }
        Ok(core)
    }

    /// A move for the outer of two blocks to prefer, every other time. Only where local search improves
    /// the inner block's moves do its guards tell which leaves it needs.
    fn pressing_move(&mut self, stop: &Stop) -> Option<Vec<Edge>> {
        let [outer, inner] = &self.blocks[..] else { return None };
        let (graph, refinements) = (&self.game.graph, self.counts.refinements);
        if self.game.blocks.len() > 2 || refinements % 2 == 1 || !self.generaliser.walks_pay() {
            return None;
        }
        let leaves = inner.encoding.leaves.iter().map(|&(leaf, _)| leaf);
        let pressure =
            self.pressure.get_or_insert_with(|| Pressure::new(graph, leaves, self.options.seed));
        let is_affordable = pressure.work <= outer.encoding.sat.work() + inner.encoding.sat.work();
        self.counts.pressed += u64::from(is_affordable);
        is_affordable.then(|| pressure.climb(graph, stop))
    }

    /// Turns a win of the block's move into an entry of its strategy, and returns the guard.
    fn generalise(&mut self, level: Level, core: Core, stop: &Stop) -> Result<Core, Stopped> {
        let win = self.generaliser.generalise(&mut self.game, &mut self.play, level, core, stop)?;
        let graph = &self.game.graph;
        if let Some(killers) = &mut self.killers[level as usize] {
            let played = self.blocks[level as usize].played(graph, &self.play);
            killers.reward(played, self.counts.refinements);
        }
        debug_assert!(
            win.guard.iter().all(|&edge| self.play.holds(graph, edge)),
            "a guard covers its play"
        );
        let mut read =
            win.guard.iter().chain(win.reply.iter().flatten().map(|(_, function)| function));
        debug_assert!(
            read.all(|&edge| edge.is_constant() || graph.level(edge) < level),
            "a move reads only earlier blocks"
        );
        let reply = win.reply.as_deref().unwrap_or_default();
        let functions = reply.iter().filter(|(_, function)| !function.is_constant()).count() as u64;
        self.counts.function_moves += u64::from(functions > 0);
        self.counts.functions += functions;
        self.counts.replied += reply.len() as u64;
        self.counts.narrowed += u64::from(win.narrowing.is_some());
        Ok(self.record(win))
    }

    fn record(&mut self, win: Win) -> Core {
        let id = WinId::new(self.wins.len());
        self.recorded += win.guard.len() + 2 * win.reply.as_ref().map_or(0, Vec::len);
        let core = Core { cube: win.guard.clone(), win: Some(id) };
        self.wins.push(win);
        core
    }

    fn conclude(&mut self, winner: Quantifier, core: Core) -> Verdict {
        let owns_outer = self.game.blocks.first().is_some_and(|block| block.player == winner);
        let outer_move = owns_outer.then(|| {
            // A small cube serves to list all moves, which happens under assumptions alone.
            let (pinned, graph) =
                (self.pinned.as_ref().map(|(pinned, _)| pinned), &self.game.graph);
            if pinned.is_none_or(Pinned::has_constraints) {
                let mut played = self.blocks[0].played(graph, &self.play);
                played.retain(|literal| literal.node().index() <= self.game.variables);
                return played;
            }
            let needed = [&core.cube[..], pinned.map_or(&[], |it| &it.assumptions)].concat();
            let (_, reply) = self.justifier.justify(graph, &mut self.play, 0, &needed);
            reply.iter().map(|&(variable, value)| variable.is(value == Edge::TRUE)).collect()
        });
        Verdict { winner, win: core.win, outer_move }
    }

    /// The win that states the verdict. That of an outer move is recorded only now, since most calls
    /// of a long session never ask for a strategy.
    pub fn final_win(&mut self, verdict: &Verdict) -> Option<WinId> {
        let Some(literals) = &verdict.outer_move else { return verdict.win };
        let mut literals = literals.clone();
        literals.sort_unstable();
        let value =
            |&node: &Node| (node, Edge::constant(literals.binary_search(&node.is(true)).is_ok()));
        let reply = self.game.blocks[0].variables.iter().map(value).collect();
        self.record(Win::new(Vec::new(), 0, Some(reply), Reason::Substituted(verdict.win))).win
    }

    fn refine(&mut self, level: Level, guard: Core) {
        self.counts.refinements += 1;
        if let Some(pressure) = &mut self.pressure {
            pressure.note(&self.game.graph, &mut self.play, &guard.cube);
        }
        tracing::debug!(level, size = guard.cube.len(), "refinement");
        let (encoding, tag) =
            (&mut self.blocks[level as usize].encoding, guard.win.map(WinId::tag));
        encoding.forbid_in_bulk(
            &mut self.game.graph,
            &guard.cube,
            tag,
            self.options.limits.new_leaves,
        );
    }

    fn reach(&mut self, level: Level) {
        for missing in self.blocks.len() as Level..=level {
            self.blocks.push(BlockSolver::seeded(&mut self.game, missing, &self.options));
        }
    }
}
