//! The public face: a solver that can be asked again, and its answers.

use qbf_graph::{Edge, Node};
use qbf_sat::{Stop, Stopped};
use qcir_parse::{Formula, Quantifier, Var};

use crate::options::Options;
use crate::portfolio::{Pins, Shared};
use crate::preprocess::preprocess;
use crate::search::Verdict;
use crate::statistics::{Progress, Statistics};
use crate::strategy::Strategy;

/// Why a call gave no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The time ran out, or the solver was cancelled.
    #[error("the solver was stopped before it had an answer")]
    Stopped,
    /// An assumption is about a variable that is not in the outermost block.
    #[error("variable number {} is not in the outermost block", .0.index())]
    NotOuter(Var),
    /// The assumptions give this variable both values.
    #[error("variable number {} is assumed both true and false", .0.index())]
    Contradictory(Var),
}

impl From<Stopped> for SolveError {
    fn from(Stopped: Stopped) -> Self {
        Self::Stopped
    }
}

/// Decides one formula, any number of times, and keeps what it has learnt.
pub struct Solver<'a> {
    formula: &'a Formula,
    options: Options,
    /// Made by the first call, with whether it keeps the outer block for assumptions.
    portfolio: Option<(Shared, bool)>,
    /// The cubes that [`Solver::next_winning_cube`] has returned.
    listed: Vec<Vec<Edge>>,
    statistics: Statistics,
    progress: Progress,
}

impl<'a> Solver<'a> {
    /// A solver for the formula. All work is left to the calls.
    pub fn new(formula: &'a Formula, options: &Options) -> Self {
        Self {
            formula,
            options: options.clone(),
            portfolio: None,
            listed: Vec::new(),
            statistics: Statistics::default(),
            progress: Progress::default(),
        }
    }

    /// Decides the formula.
    pub fn solve(&mut self) -> Result<Solution, SolveError> {
        self.run(&[], false)
    }

    /// Decides the formula with some variables of its outermost block fixed.
    ///
    /// If the outer block wins, its move agrees with the assumptions. If it loses, the opponent's
    /// strategy wins every play that does. The first such call after a plain [`Solver::solve`]
    /// starts afresh, since that was free to simplify the outer block away.
    pub fn solve_assuming(&mut self, assumptions: &[(Var, bool)]) -> Result<Solution, SolveError> {
        let mut sorted = assumptions.to_vec();
        sorted.sort_unstable();
        sorted.dedup();
        let is_outer =
            |var: Var| var.index() < self.formula.vars().len() && self.formula.block_of(var) == 0;
        if let Some(&(var, _)) = sorted.iter().find(|&&(var, _)| !is_outer(var)) {
            return Err(SolveError::NotOuter(var));
        }
        if let Some(pair) = sorted.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(SolveError::Contradictory(pair[0].0));
        }
        self.run(&edges(&sorted), true)
    }

    /// The next set of winning moves of the outermost block, or `None` when all have been listed.
    ///
    /// Every assignment that agrees with the cube wins, and no two cubes overlap. For an outer
    /// universal block, the winning moves are those that make the formula false. A formula without
    /// variables has the empty cube if it is true.
    pub fn next_winning_cube(&mut self) -> Result<Option<Vec<(Var, bool)>>, SolveError> {
        let stop = self.stop();
        let cube = self.portfolio(true, &stop)?.lock().next_winning_cube(&self.listed, &stop)?;
        let Some(cube) = cube else { return Ok(None) };
        let outer = self.formula.prefix().iter().take(1).flat_map(|block| &block.vars);
        let value = |&var: &Var| {
            let holds = |&value: &bool| {
                cube.binary_search(&Node::of_variable(var.index()).is(value)).is_ok()
            };
            [false, true].into_iter().find(holds).map(|value| (var, value))
        };
        let values: Vec<_> = outer.filter_map(value).collect();
        // Preprocessing may have joined later blocks to the outer one, so `cube` can hold more.
        self.listed.push(edges(&values));
        Ok(Some(values))
    }

    /// A handle by which another thread can watch this solver.
    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }

    /// The counters of all calls so far.
    pub fn statistics(&self) -> Statistics {
        let search = self.portfolio.as_ref().map(|(shared, _)| shared.lock().statistics());
        Statistics { search: search.unwrap_or_default(), ..self.statistics.clone() }
    }

    fn stop(&self) -> Stop {
        Stop::new(&self.options.cancel, self.options.timeout)
    }

    fn run(&mut self, pinned: &[Edge], frozen: bool) -> Result<Solution, SolveError> {
        let stop = self.stop();
        let shared = self.portfolio(frozen, &stop)?;
        let pins = Pins { literals: pinned.to_vec(), ..Pins::default() };
        let verdict = shared.lock().solve(&pins, &mut self.statistics, &stop)?;
        Ok(Solution::new(self.formula, shared, verdict))
    }

    fn portfolio(&mut self, frozen: bool, stop: &Stop) -> Result<Shared, Stopped> {
        stop.check()?;
        if let Some((shared, _)) =
            self.portfolio.as_ref().filter(|&&(_, is_frozen)| is_frozen || !frozen)
        {
            return Ok(shared.clone());
        }
        self.statistics = Statistics::default();
        let Self { formula, options, statistics, progress, .. } = self;
        let shared = Shared::start(formula, frozen, options, statistics, progress, stop)?;
        self.portfolio = Some((shared.clone(), frozen));
        Ok(shared)
    }
}

fn edges(values: &[(Var, bool)]) -> Vec<Edge> {
    values.iter().map(|&(var, value)| Node::of_variable(var.index()).is(value)).collect()
}

/// A verdict, and the means to get the winner's strategy.
#[derive(Clone)]
pub struct Solution {
    verdict: Verdict,
    shared: Shared,
    players: Vec<Quantifier>,
    /// The outermost block, if it is the winner's.
    outer: Option<Vec<Var>>,
}

impl Solution {
    pub(crate) fn new(formula: &Formula, shared: Shared, verdict: Verdict) -> Self {
        let outer = formula.prefix().first().filter(|block| block.quantifier == verdict.winner);
        Self {
            outer: outer.map(|block| block.vars.clone()),
            players: formula.vars().map(|var| formula.quantifier(var)).collect(),
            verdict,
            shared,
        }
    }

    /// Whether the formula is true.
    pub fn is_true(&self) -> bool {
        self.verdict.winner == Quantifier::Exists
    }

    /// A winning move for the whole outermost block, if that block is the winner's.
    pub fn outer_assignment(&self) -> Option<Vec<(Var, bool)>> {
        let outer = self.outer.as_ref()?;
        let mut values = vec![false; self.players.len()];
        Strategy::of_outer_block(&self.shared, &self.verdict, &self.players).play(&mut values);
        Some(outer.iter().map(|&var| (var, values[var.index()])).collect())
    }

    /// Builds the winner's strategy, in time linear in the wins that the verdict rests on.
    pub fn strategy(&self) -> Strategy {
        Strategy::new(&self.shared, &self.verdict, &self.players)
    }
}

impl std::fmt::Debug for Solution {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Solution").field("is_true", &self.is_true()).finish_non_exhaustive()
    }
}

/// Decides a formula.
pub fn solve(formula: &Formula, options: &Options) -> Result<Solution, SolveError> {
    Solver::new(formula, options).solve()
}

/// What preprocessing makes of a formula, without solving it.
pub fn summarize(formula: &Formula) -> Statistics {
    let mut statistics = Statistics::default();
    // Nothing stops this run, so it cannot fail.
    let options = Options { proofs: false, ..Options::default() };
    preprocess(formula, &options, false, &mut statistics, &Stop::default()).ok();
    statistics
}
