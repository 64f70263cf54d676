//! A portfolio: searches with different settings race on copies of one game, one per thread.
//!
//! Each is complete by itself, so the first answer counts. They share guards, as the SAT solver
//! ManySAT shares clauses (Hamadi, Jabbour and Sais, 2009). That is sound as each win stands alone.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;

use qbf_graph::{Edge, Graph, Translation};
use qbf_sat::{Stop, Stopped};
use qbf_tuning::{HEAD_START, MAX_WORKERS};
use qcir_parse::{Formula, Quantifier};

use crate::exchange::Exchange;
use crate::game::Game;
use crate::options::{Options, Refinement, Technique};
use crate::preprocess::{Inprocessor, Stage, preprocess};
use crate::refine::Justifier;
use crate::restarts::Restarts;
use crate::search::{Search, Verdict};
use crate::statistics::{Counters, Progress, Statistics};
use crate::wins::Reason;

/// What the outer move has to satisfy in one call.
#[derive(Default)]
pub(crate) struct Pins {
    /// Variables, which are the same in every graph.
    pub literals: Vec<Edge>,
    /// Edges of `graph` over the variables of the outer block.
    pub constraints: Vec<Edge>,
    pub graph: Graph,
}

impl Pins {
    fn copy_into(&self, graph: &mut Graph) -> Vec<Edge> {
        let mut copies = Translation::default();
        let constraints =
            self.constraints.iter().map(|&edge| copies.copy(&self.graph, edge, graph));
        constraints.chain(self.literals.iter().copied()).collect()
    }
}

pub(crate) struct Portfolio {
    pub searches: Vec<Search>,
    /// What preprocessing has done, in order.
    pub stages: Vec<Stage>,
    /// The counters of the searches that have been given up or replaced.
    retired: Counters,
}

/// Shared with the solutions, which read their strategies from it on demand. Graphs only grow, so
/// later calls do not disturb an earlier solution.
#[derive(Clone)]
pub(crate) struct Shared(Arc<Mutex<Portfolio>>);

impl Shared {
    /// Preprocesses the formula. `frozen` says whether the outer block has to stay as it is.
    pub fn start(
        formula: &Formula,
        frozen: bool,
        options: &Options,
        statistics: &mut Statistics,
        progress: &Progress,
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        let (game, stages) = preprocess(formula, options, frozen, statistics, stop)?;
        Ok(Self(Arc::new(Mutex::new(Portfolio::new(game, stages, frozen, options, progress)))))
    }

    pub fn lock(&self) -> MutexGuard<'_, Portfolio> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The first search uses the options as given. The others differ in their seed and, where the user
/// left the choice to us, in what they refine by.
fn variant(options: &Options, worker: usize) -> Options {
    let mut variant = options.clone();
    variant.seed = options.seed.wrapping_add(worker as u64);
    if options.refine == Refinement::Auto {
        match worker % 4 {
            1 => variant.disabled.extend([Technique::Lookahead, Technique::PartialModels]),
            2 => variant.refine = Refinement::Justify,
            3 => variant.refine = Refinement::Functions,
            _ => {}
        }
    }
    variant
}

impl Portfolio {
    fn new(
        game: Game,
        stages: Vec<Stage>,
        frozen: bool,
        options: &Options,
        progress: &Progress,
    ) -> Self {
        let inprocessor = Inprocessor::new(&game, options, frozen);
        // A restart knows no pins, and later calls should find all threads as they were left.
        let restarts = (!frozen).then(|| Restarts::new(&game, options, progress)).flatten();
        let workers = options.threads.clamp(1, MAX_WORKERS);
        let exchanges = Exchange::for_workers(workers, game.graph.len());
        let search = |(game, exchange): (Game, Exchange)| {
            let options = variant(options, exchange.worker);
            Search::new(game, exchange, options, progress.clone())
        };
        let mut searches: Vec<Search> =
            std::iter::repeat_n(game, workers).zip(exchanges).map(search).collect();
        searches[0].inprocessor = inprocessor;
        searches[workers - 1].restarts = restarts;
        Self { searches, stages, retired: Counters::default() }
    }

    pub fn solve(
        &mut self,
        pins: &Pins,
        statistics: &mut Statistics,
        stop: &Stop,
    ) -> Result<Verdict, Stopped> {
        let verdict = self.race(pins, stop);
        let verdict = self.settle_restarts(verdict);
        let first = &mut self.searches[0];
        // An answer refers to the graphs of these searches, so from then on they have to stay.
        let Some(inprocessor) = first
            .inprocessor
            .take_if(|own| verdict.is_ok() || own.has_succeeded())
            .filter(|_| verdict.is_err())
        else {
            return verdict;
        };
        let (options, progress) = (first.options.clone(), first.progress.clone());
        self.retired = self.statistics();
        self.searches.clear();
        let (game, stages) = inprocessor.apply(statistics);
        self.stages.extend(stages);
        self.searches = Self::new(game, Vec::new(), true, &options, &progress).searches;
        self.race(pins, stop)
    }

    /// Ends the restarts once there is an answer. If it is theirs, its search replaces all others.
    fn settle_restarts(&mut self, verdict: Result<Verdict, Stopped>) -> Result<Verdict, Stopped> {
        let restarts = &mut self.searches.last_mut().expect("at least one search").restarts;
        if let Some((winner, verdict)) = restarts.as_mut().and_then(Restarts::take_winner) {
            self.retired = self.statistics();
            self.retired.add(&Counters(vec![("restarts_won", 1)]));
            self.searches = vec![winner];
            return Ok(verdict);
        }
        if let Some(restarts) = restarts.take_if(|_| verdict.is_ok()) {
            self.retired.add(&restarts.counters());
        }
        verdict
    }

    fn race(&mut self, pins: &Pins, stop: &Stop) -> Result<Verdict, Stopped> {
        let stop = &stop.for_race();
        let (first, others) = self.searches.split_first_mut().expect("at least one search");
        let run = |search: &mut Search| {
            let pinned = pins.copy_into(&mut search.game.graph);
            let verdict = search.solve(&pinned, stop);
            stop.answered.cancel();
            verdict
        };
        if others.is_empty() {
            // A scope leaves a block of memory on the caller's thread, which leak checkers list.
            return run(first);
        }
        thread::scope(|scope| {
            let start = |search| {
                // Nothing is ever sent: hanging up ends the wait early.
                let (line, wait) = mpsc::channel::<()>();
                let late = move || {
                    wait.recv_timeout(HEAD_START).ok();
                    run(search)
                };
                // If the system has no more threads, the first search does it all.
                thread::Builder::new().spawn_scoped(scope, late).ok().map(|handle| (line, handle))
            };
            let (lines, handles): (Vec<_>, Vec<_>) = others.iter_mut().filter_map(start).unzip();
            let verdict = run(first);
            drop(lines);
            let joined = handles.into_iter().map(|handle| {
                handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            });
            joined.fold(verdict, Result::or)
        })
    }

    /// The pinned edges, sorted, under which the outer block was found to have no move.
    pub fn failed_pins(&self, verdict: &Verdict) -> Vec<Edge> {
        let win = verdict.win.map(|id| &self.searches[id.worker()].wins[id.position()]);
        let refuted = win.filter(|win| win.level == 0 && matches!(win.reason, Reason::Refuted(_)));
        let mut failed = refuted.map(|win| win.guard.clone()).unwrap_or_default();
        failed.sort_unstable();
        failed
    }

    /// A cube of winning outer moves, sorted, that overlaps none of those `listed`.
    pub fn next_winning_cube(
        &mut self,
        listed: &[Vec<Edge>],
        stop: &Stop,
    ) -> Result<Option<Vec<Edge>>, Stopped> {
        let search = &mut self.searches[0];
        search.inprocessor = None;
        if listed.iter().any(Vec::is_empty) {
            return Ok(None);
        }
        let unlisted: Vec<Edge> =
            listed.iter().map(|cube| !search.game.graph.and(cube.iter().copied())).collect();
        let outer = search.game.blocks.first().map_or(Quantifier::Exists, |block| block.player);
        let verdict = search.solve(&unlisted, stop)?;
        if verdict.winner != outer {
            return Ok(None);
        }
        let core = [unlisted, verdict.outer_core].concat();
        let (_, reply) =
            Justifier::default().justify(&search.game.graph, &mut search.play, 0, &core);
        let mut cube: Vec<Edge> =
            reply.iter().map(|&(variable, value)| variable.is(value == Edge::TRUE)).collect();
        cube.sort_unstable();
        Ok(Some(cube))
    }

    /// The counters of all searches, summed.
    pub fn statistics(&self) -> Counters {
        let mut sums = Counters::default();
        self.searches.iter().for_each(|search| sums.add(&search.counters()));
        sums.add(&self.retired);
        sums
    }
}
