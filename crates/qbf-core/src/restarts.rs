//! Restarts: fresh searches under other settings, which take turns with the main one.
//!
//! The time of a search has a heavy tail (Gomes, Selman and Kautz, AAAI 1998), and a way to refine
//! that decides one formula at once slows down the next. Early guards steer all later moves, so a
//! restart inherits nothing. The main search is never given up, so a formula that only needs steady
//! work loses no more than the share of the restarts.

use qbf_sat::{Stop, Stopped};
use qbf_tuning::{
    MAX_RESTART_SIZE, MAX_RESTARTED, MIN_TURN, RESTART_DELAY, RESTART_LIFE, RESTART_SHARES,
    SPARE_THREAD_FACTOR,
};

use crate::exchange::Exchange;
use crate::game::Game;
use crate::options::{Options, Refinement, Technique};
use crate::search::{Search, Verdict};
use crate::statistics::{Counters, Progress};

/// A row of searches of one kind. Each has a new seed, and may work twice as long as the one before.
struct Series {
    options: Options,
    /// Its work as a percentage of the main search's.
    share: u64,
    current: Option<Search>,
    /// The searches that were given up, and their work.
    ended: u32,
    wasted: u64,
}

pub(crate) struct Restarts {
    /// The game as the main search got it.
    game: Game,
    progress: Progress,
    series: Vec<Series>,
    begun: u64,
    /// The counters of the searches that were given up.
    retired: Counters,
    winner: Option<Box<(Search, Verdict)>>,
}

impl Restarts {
    /// `None` if the user has chosen how to search, or if the game is too large to copy.
    pub fn new(game: &Game, options: &Options, progress: &Progress) -> Option<Self> {
        let is_wanted = options.uses(Technique::Restarts) && options.refine == Refinement::Auto;
        if !is_wanted || game.blocks.len() < 2 || game.graph.size() > MAX_RESTARTED {
            return None;
        }
        let shares = RESTART_SHARES[usize::from(game.blocks.len() > 3)];
        let factor = if options.threads > 1 { SPARE_THREAD_FACTOR } else { 1 };
        let series = |(refine, share): (Refinement, u64)| {
            let mut options = Options { refine, ..options.clone() };
            if refine == Refinement::Substitute {
                options.disabled.push(Technique::PartialModels);
            }
            Series { options, share: share * factor, current: None, ended: 0, wasted: 0 }
        };
        let kinds = [Refinement::Project, Refinement::Repair, Refinement::Substitute];
        Some(Self {
            game: game.clone(),
            progress: progress.clone(),
            series: kinds.into_iter().zip(shares).map(series).collect(),
            begun: 0,
            retired: Counters::default(),
            winner: None,
        })
    }

    /// Gives each series the turn that the main search's work has earned it. Returns whether one of
    /// them has decided the game.
    pub fn take_turns(&mut self, main_work: u64, stop: &Stop) -> Result<bool, Stopped> {
        for series in &mut self.series {
            let earned = main_work.saturating_sub(RESTART_DELAY) * series.share / 100;
            let allowed = earned.saturating_sub(series.wasted);
            let done = series.current.as_ref().map_or(0, Search::work);
            // Turns grow with the work done, since each begins with cold caches.
            if self.winner.is_some() || allowed < done + done / 8 + MIN_TURN {
                continue;
            }
            let mut search = series.current.take().unwrap_or_else(|| {
                self.begun += 1;
                let options = series.options.clone();
                Search::new(self.game.clone(), Exchange::alone(), options, self.progress.clone())
            });
            if let Ok(verdict) = search.solve_within(allowed, stop) {
                let Options { refine, seed, .. } = search.options;
                tracing::info!(%refine, seed, work = search.work(), "a restart has won");
                self.winner = Some(Box::new((search, verdict)));
            } else if search.work() >> series.ended > RESTART_LIFE
                || search.game.graph.size() > MAX_RESTART_SIZE
            {
                series.options.seed = series.options.seed.wrapping_add(1);
                series.ended += u32::from(search.work() >> series.ended > RESTART_LIFE);
                series.wasted += search.work();
                self.retired.add(&search.counters());
            } else {
                series.current = Some(search);
            }
        }
        if self.winner.is_none() {
            stop.check()?;
        }
        Ok(self.winner.is_some())
    }

    /// The search that has decided the game, with its verdict.
    pub fn take_winner(&mut self) -> Option<(Search, Verdict)> {
        self.winner.take().map(|winner| *winner)
    }

    /// The counters of all restarts but the winner.
    pub fn counters(&self) -> Counters {
        let mut sums = self.retired.clone();
        let running = self.series.iter().flat_map(|series| &series.current);
        running.for_each(|search| sums.add(&search.counters()));
        sums.add(&Counters(vec![("restarts", self.begun)]));
        sums
    }
}
