//! The solving loop of Hecking-Harbusch and Tentrup (GandALF 2018): blocks propose moves from the
//! outside in, and wins flow back as refinements.
//!
//! A block only ever forbids plays that its player loses, so one that has no move left has lost.
//! Each refinement rules out the current move, and there are finitely many, so the loop ends.

use qbf_graph::{Edge, Encoding, Level};
use qbf_sat::{Stop, Stopped, UNLIMITED};
use qbf_tuning::{TURN_CONFLICTS, WORK_PER_NEW_OPERAND};
use qcir_parse::Quantifier;

use crate::abstraction::{Abstraction, Refutation};
use crate::enumeration;
use crate::exchange::Exchange;
use crate::game::Game;
use crate::killers::Killers;
use crate::lookahead::Lookahead;
use crate::options::{Options, Technique};
use crate::play::Play;
use crate::preprocess::Inprocessor;
use crate::refine::Generaliser;
use crate::restarts::Restarts;
use crate::statistics::{Counters, Progress};
use crate::wins::{Core, Reason, Win, WinId};

/// The end of a search.
#[derive(Clone, Debug)]
pub(crate) struct Verdict {
    pub winner: Quantifier,
    /// The win that says so. `None` if the matrix is a constant.
    pub win: Option<WinId>,
    /// If the outer block has won: a core that its move satisfies.
    pub outer_core: Vec<Edge>,
}

pub(crate) struct Search {
    pub game: Game,
    pub play: Play,
    /// By level; made when the level is first needed.
    pub abstractions: Vec<Abstraction>,
    pub wins: Vec<Win>,
    pub generaliser: Generaliser,
    /// By level, for the blocks that have any.
    killers: Vec<Option<Killers>>,
    lookahead: Option<Lookahead>,
    /// Whether the last block finds its moves without a SAT solver, until it first has none.
    enumerates: bool,
    /// Only the first search has one, and only until the first answer, which refers to its graph.
    pub inprocessor: Option<Inprocessor>,
    /// Only the last search has them, and likewise only until the first answer.
    pub restarts: Option<Restarts>,
    /// The work at which the search pauses.
    allowance: u64,
    /// The size of the graph before the search added to it.
    first_size: usize,
    exchange: Exchange,
    pub options: Options,
    pub progress: Progress,
    counts: Counts,
}

#[derive(Default)]
struct Counts {
    sat_calls: u64,
    refinements: u64,
    function_moves: u64,
    imported: u64,
    copies: u64,
    enumerated: u64,
    narrowed: u64,
    /// The variables of all moves that won, and those of them that got a function.
    replied: u64,
    functions: u64,
}

impl Search {
    pub fn new(mut game: Game, exchange: Exchange, options: Options, progress: Progress) -> Self {
        let (blocks, uses_killers) = (game.blocks.len(), options.uses(Technique::KillerMoves));
        let has_killers = |level| uses_killers && 0 < level && level + 1 < blocks;
        Self {
            killers: (0..blocks).map(|level| has_killers(level).then(Killers::default)).collect(),
            abstractions: Vec::new(),
            wins: Vec::new(),
            inprocessor: None,
            restarts: None,
            allowance: UNLIMITED,
            first_size: game.graph.size(),
            generaliser: Generaliser::new(&game, &options),
            lookahead: options
                .uses(Technique::Lookahead)
                .then(|| Lookahead::new(&mut game))
                .flatten(),
            enumerates: options.uses(Technique::Enumeration) && enumeration::suits(&game),
            play: Play::new(&game.graph, game.blocks.len()),
            counts: Counts::default(),
            game,
            exchange,
            options,
            progress,
        }
    }

    /// Decides the game in which the outer block may only make moves that satisfy `pinned`. It
    /// also stops if its inprocessor or one of its restarts has succeeded.
    pub fn solve(&mut self, pinned: &[Edge], stop: &Stop) -> Result<Verdict, Stopped> {
        let mut level = 0;
        loop {
            let (winner, mut core) = self.play_from(level, pinned, stop)?;
            // Backjump to the innermost block that the core depends on. While that is the winner's,
            // its move is generalised. Once it is the loser's, the loser has to avoid the guard.
            level = loop {
                match self.game.graph.innermost(&core.cube) {
                    Some(level) if self.game.player(level) != winner => break level,
                    Some(level @ 1..) => core = self.generalise(level, core, stop)?,
                    Some(0) | None => return self.conclude(winner, core, stop),
                }
            };
            self.refine(level, core);
            level = level.min(self.import_guards(level));
            self.give_way(stop)?;
        }
    }

    /// As [`Search::solve`], but it also stops once all its calls together have done about so much
    /// work. The next call goes on with all that was learnt.
    pub fn solve_within(&mut self, allowance: u64, stop: &Stop) -> Result<Verdict, Stopped> {
        self.allowance = allowance;
        let verdict = self.solve(&[], stop);
        self.allowance = UNLIMITED;
        verdict
    }

    /// Lets others take their turns. Fails if the search should not go on.
    fn give_way(&mut self, stop: &Stop) -> Result<(), Stopped> {
        let (refinements, sat_work, work) = (self.counts.refinements, self.sat_work(), self.work());
        let mut is_over = work > self.allowance;
        // Many formulas need no second refinement.
        if let Some(inprocessor) = self.inprocessor.as_mut().filter(|_| refinements > 1) {
            is_over |= inprocessor.attempt(refinements, sat_work, stop)?;
        }
        if let Some(restarts) = self.restarts.as_mut().filter(|_| refinements > 1 && !is_over) {
            is_over |= restarts.take_turns(work, stop)?;
        }
        if is_over { Err(Stopped) } else { Ok(()) }
    }

    fn sat_work(&self) -> u64 {
        self.abstractions.iter().map(|block| block.encoding.sat.work()).sum()
    }

    /// A count of steps that stands in for time. Each refinement walks the game about once, and
    /// what it adds to the graph has to be hashed and encoded.
    pub fn work(&self) -> u64 {
        let added = (self.game.graph.size() - self.first_size) as u64;
        let walked = self.counts.refinements * self.first_size as u64;
        self.sat_work() + walked + added * WORK_PER_NEW_OPERAND
    }

    /// The percentage of functions among the values of all winning moves.
    pub fn function_percent(&self) -> u64 {
        (100 * self.counts.functions).checked_div(self.counts.replied).unwrap_or(0)
    }

    pub fn counters(&self) -> Counters {
        let sum = |count: fn(&Encoding) -> u64| {
            self.abstractions.iter().map(|block| count(&block.encoding)).sum()
        };
        let mut counters = Counters(vec![
            ("sat_calls", self.counts.sat_calls),
            ("refinements", self.counts.refinements),
            ("function_moves", self.counts.function_moves),
            ("guards_imported", self.counts.imported),
            ("moves_improved", self.generaliser.moves_improved()),
            ("moves_enumerated", self.counts.enumerated),
            ("lookahead_copies", self.counts.copies),
            ("clauses_postponed", sum(|encoding| encoding.postponements)),
            ("light_sat_calls", sum(|encoding| encoding.sat.light_calls)),
            ("partial_models", sum(|encoding| encoding.sat.partial_models)),
            ("moves_narrowed", self.counts.narrowed),
            ("killer_moves", self.killers.iter().flatten().map(|killers| killers.played).sum()),
            ("restarts", 0),
            ("restarts_won", 0),
        ]);
        self.restarts.iter().for_each(|restarts| counters.add(&restarts.counters()));
        counters
    }

    /// Lets the blocks move, from `start` on, until one player has won the play.
    fn play_from(
        &mut self,
        start: Level,
        pinned: &[Edge],
        stop: &Stop,
    ) -> Result<(Quantifier, Core), Stopped> {
        for level in start..self.game.blocks.len() as Level {
            stop.check()?;
            let pinned = if level == 0 { pinned } else { &[] };
            let Some(Refutation { cube, step }) = self.propose(level, pinned, stop)? else {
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
        pinned: &[Edge],
        stop: &Stop,
    ) -> Result<Option<Refutation>, Stopped> {
        let is_last = level as usize + 1 == self.game.blocks.len();
        if is_last && self.enumerates {
            self.enumerates = enumeration::play_winning_move(&self.game, &mut self.play);
            if self.enumerates {
                self.counts.enumerated += 1;
                return Ok(None);
            }
        }
        self.reach(level);
        self.counts.sat_calls += 1;
        let (graph, abstraction) = (&self.game.graph, &mut self.abstractions[level as usize]);
        abstraction.patience = if self.allowance == UNLIMITED { UNLIMITED } else { TURN_CONFLICTS };
        let mut preferred = self.generaliser.preferences(graph, &mut self.play, level);
        if let Some(killers) = &mut self.killers[level as usize] {
            killers.begin_move(self.play.move_number(level - 1), self.counts.refinements);
            if preferred.is_empty()
                && killers.play_best(abstraction, graph, &mut self.play, stop)?
            {
                return Ok(None);
            }
        }
        preferred
            .extend(self.lookahead.iter().filter(|_| level == 0).map(|lookahead| lookahead.switch));
        let goal = self.game.goal(self.game.player(level));
        let core = loop {
            let play = &mut self.play;
            let core = abstraction.refute_preferring(graph, play, pinned, &mut preferred, stop)?;
            if core.is_some() {
                break core;
            }
            abstraction.play_candidate(graph, play);
            let mut holds = |edge| play.holds(graph, edge);
            if !abstraction.encoding.may_be_spurious(&mut holds) || holds(goal) {
                break None;
            }
            abstraction.encoding.catch_up(graph, holds);
        };
        if level == 0
            && preferred.is_empty()
            && let Some(lookahead) = self.lookahead.take()
        {
            abstraction.encoding.forbid(graph, &[lookahead.switch], None);
        }
        Ok(core)
    }

    /// Turns a win of the block's move into an entry of its strategy, and returns the guard.
    fn generalise(&mut self, level: Level, core: Core, stop: &Stop) -> Result<Core, Stopped> {
        let win = self.generaliser.generalise(&mut self.game, &mut self.play, level, core, stop)?;
        let graph = &self.game.graph;
        if let Some(killers) = &mut self.killers[level as usize] {
            let played = self.abstractions[level as usize].played(graph, &self.play);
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
        let id = WinId::new(self.exchange.worker, self.wins.len());
        let core = Core { cube: win.guard.clone(), win: Some(id) };
        self.wins.push(win);
        core
    }

    fn conclude(
        &mut self,
        winner: Quantifier,
        core: Core,
        stop: &Stop,
    ) -> Result<Verdict, Stopped> {
        let outer_core = core.cube.clone();
        // The outer move is recorded even if any would do, as it must respect what was pinned.
        let owns_outer = self.game.blocks.first().is_some_and(|block| block.player == winner);
        let win = if owns_outer { self.generalise(0, core, stop)?.win } else { core.win };
        Ok(Verdict { winner, win, outer_core })
    }

    fn refine(&mut self, level: Level, guard: Core) {
        self.counts.refinements += 1;
        tracing::debug!(
            level,
            worker = self.exchange.worker,
            size = guard.cube.len(),
            "refinement"
        );
        self.progress.count_refinement();
        self.exchange.send(&self.game.graph, level, &guard);
        let encoding = &mut self.abstractions[level as usize].encoding;
        encoding.forbid_in_bulk(&mut self.game.graph, &guard.cube, guard.win.map(WinId::tag));
        if let (0, Some(lookahead)) = (level, &mut self.lookahead) {
            self.counts.copies +=
                u64::from(lookahead.add_copy(&mut self.game, &self.play, encoding));
        }
    }

    /// Returns the outermost level above `current` whose move one of the guards refutes.
    fn import_guards(&mut self, mut current: Level) -> Level {
        for (level, Core { cube, win }) in self.exchange.receive(&mut self.game.graph) {
            self.counts.imported += 1;
            self.reach(level);
            if level < current && cube.iter().all(|&edge| self.play.holds(&self.game.graph, edge)) {
                current = level;
            }
            self.abstractions[level as usize].encoding.forbid_in_bulk(
                &mut self.game.graph,
                &cube,
                win.map(WinId::tag),
            );
        }
        current
    }

    fn reach(&mut self, level: Level) {
        for missing in self.abstractions.len() as Level..=level {
            self.abstractions.push(Abstraction::seeded(&mut self.game, missing, &self.options));
        }
    }
}
