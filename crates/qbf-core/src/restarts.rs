//! Restarts: fresh searches under other settings, which take turns with the main one.
//!
//! The time of a search has a heavy tail (Gomes, Selman and Kautz, AAAI 1998), and a way to refine
//! that decides one formula at once slows down the next. Early guards steer all later moves, so a
//! restart inherits nothing. The main search is never given up, so a formula that only needs steady
//! work loses no more than the share of the restarts.

use qbf_sat::{Stop, Stopped};
use qbf_tuning::{
    MAX_RESTART_SIZE, MAX_RESTARTED, MIN_TURN, PROMISING_PERCENT, PROMISING_SHARE, RESTART_DELAY,
    RESTART_LIVES, RESTART_SHARES, SPARE_THREAD_FACTOR,
};

use crate::exchange::Exchange;
use crate::game::Game;
use crate::options::{Options, Refinement, Technique};
use crate::search::{Search, Verdict};
use crate::statistics::{Counters, Progress};

/// The refinements that the searches of each series use in turn.
const SERIES: [&[Refinement]; 3] =
    [&[Refinement::Project], &[Refinement::Repair], &[Refinement::Substitute, Refinement::Justify]];

/// A row of searches, each with a new seed.
struct Series {
    kinds: &'static [Refinement],
    /// Its work as a percentage of the main search's, unless it is promising.
    share: u64,
    /// The work after which the current search is given up.
    life: u64,
    /// The work that the current search has earned.
    allowance: u64,
    current: Option<Search>,
    /// The searches so far, the current one included.
    begun: u64,
}

impl Series {
    /// Projection pays where it turns most of a move into functions. Its first wins show that.
    fn is_promising(&self) -> bool {
        self.kinds == [Refinement::Project]
            && self
                .current
                .as_ref()
                .is_none_or(|search| search.function_percent() >= PROMISING_PERCENT)
    }

    fn next_options(&mut self, main: &Options) -> Options {
        let refine = self.kinds[self.begun as usize % self.kinds.len()];
        let mut options =
            Options { refine, seed: main.seed.wrapping_add(self.begun), ..main.clone() };
        // The series that relies on luck varies all that it can.
        if self.kinds.len() > 1 && self.begun % 4 < 2 {
            options.disabled.push(Technique::PartialModels);
        }
        self.begun += 1;
        options
    }
}

pub(crate) struct Restarts {
    /// The game as the main search got it.
    game: Game,
    progress: Progress,
    options: Options,
    series: Vec<Series>,
    /// The main search's work at the latest call, or at which restarts begin.
    main_work: u64,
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
        let series = |index: usize| Series {
            kinds: SERIES[index],
            share: shares[index],
            life: RESTART_LIVES[index],
            allowance: 0,
            current: None,
            begun: 0,
        };
        Some(Self {
            game: game.clone(),
            progress: progress.clone(),
            options: options.clone(),
            series: (0..SERIES.len()).map(series).collect(),
            main_work: RESTART_DELAY,
            retired: Counters::default(),
            winner: None,
        })
    }

    /// Gives each series the turn that the main search's work has earned it. Returns whether one of
    /// them has decided the game.
    pub fn take_turns(&mut self, main_work: u64, stop: &Stop) -> Result<bool, Stopped> {
        let factor = if self.options.threads > 1 { SPARE_THREAD_FACTOR } else { 1 };
        let earned = main_work.saturating_sub(self.main_work) * factor;
        self.main_work = self.main_work.max(main_work);
        for series in &mut self.series {
            let is_promising = self.game.blocks.len() <= 3 && series.is_promising();
            series.allowance +=
                earned * if is_promising { PROMISING_SHARE } else { series.share } / 100;
            let done = series.current.as_ref().map_or(0, Search::work);
            // Turns grow with the work done, since each begins with cold caches.
            if self.winner.is_some() || series.allowance < done + done / 8 + MIN_TURN {
                continue;
            }
            let mut search = series.current.take().unwrap_or_else(|| {
                let options = series.next_options(&self.options);
                Search::new(self.game.clone(), Exchange::alone(), options, self.progress.clone())
            });
            if let Ok(verdict) = search.solve_within(series.allowance, stop) {
                let Options { refine, seed, .. } = search.options;
                tracing::info!(%refine, seed, work = search.work(), "a restart has won");
                self.winner = Some(Box::new((search, verdict)));
            } else if search.work() > series.life || search.game.graph.size() > MAX_RESTART_SIZE {
                series.life += series.life / 2;
                series.allowance = series.allowance.saturating_sub(search.work());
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
        let begun = self.series.iter().map(|series| series.begun).sum();
        sums.add(&Counters(vec![("restarts", begun)]));
        sums
    }
}
