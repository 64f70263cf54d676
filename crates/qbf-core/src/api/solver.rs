//! A solver for one formula, which can be asked again.

use std::sync::Arc;

use qbf_graph::{Edge, Node};
use qbf_sat::Stop;
use qcir_parse::{Formula, Quantifier, Var};

use super::dependencies::Reduction;
use super::listing::Listing;
use super::solution::{Prefix, Solution};
use crate::game::{Outer, Pins, Version};
use crate::options::Options;
use crate::progress::Progress;
use crate::schedule::{Halt, Scheduler, rival};
use crate::simplify::{Pipeline, Simplifier};
use crate::statistics::Statistics;

/// Why a call gave no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The time ran out, or the solver was cancelled.
    #[error("the solver was stopped before it had an answer")]
    Stopped,
    /// The memory that is allowed does not suffice. The solver has freed what it had learnt.
    #[error("the solver ran out of memory")]
    OutOfMemory,
    /// An assumption is about a variable that is not in the outermost block.
    #[error("variable number {} is not in the outermost block", .0.index())]
    NotOuter(Var),
    /// The assumptions give this variable both values.
    #[error("variable number {} is assumed both true and false", .0.index())]
    Contradictory(Var),
    /// The formula is a DQBF, for which there are only plain calls.
    #[error(
        "a formula with dependencies (DQBF) can be solved, but not under assumptions, nor listed or explained"
    )]
    HasDependencies,
}

/// Decides one formula, any number of times, and keeps what it has learnt.
pub struct Solver<'a> {
    formula: &'a Formula,
    prefix: Arc<Prefix>,
    options: Options,
    /// Made by the first call, with what it does to the outer block.
    scheduler: Option<(Scheduler, Outer)>,
    /// In its place for a DQBF.
    reduction: Option<Reduction>,
    listing: Listing,
    /// The counters of the schedulers that have been dropped.
    statistics: Statistics,
    progress: Progress,
}

impl<'a> Solver<'a> {
    /// A solver for the formula. All work is left to the calls.
    pub fn new(formula: &'a Formula, options: &Options) -> Self {
        let (prefix, options) = (Prefix::of(formula), options.clone());
        let (listing, statistics, progress) = Default::default();
        Self {
            formula,
            prefix,
            options,
            scheduler: None,
            reduction: None,
            listing,
            statistics,
            progress,
        }
    }

    /// Decides the formula.
    pub fn solve(&mut self) -> Result<Solution, SolveError> {
        self.run(Vec::new(), Outer::Free, &self.stop())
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
        let literals = sorted.iter().map(|&(var, value)| Node::of_variable(var.index()).is(value));
        let is_plain = sorted.is_empty() && self.formula.has_dependencies();
        self.run(
            literals.collect(),
            if is_plain { Outer::Free } else { Outer::Frozen },
            &self.stop(),
        )
    }

    /// The next set of winning moves of the outermost block, or `None` when all have been listed.
    ///
    /// Every assignment that agrees with the cube wins, and no two cubes overlap. For an outer
    /// universal block, the winning moves are those that make the formula false. A formula without
    /// variables has the empty cube if it is true.
    pub fn next_winning_cube(&mut self) -> Result<Option<Vec<(Var, bool)>>, SolveError> {
        let (stop, outer) = (self.stop(), self.formula.prefix().first());
        let vars = outer.map_or(&[][..], |block| &block.vars);
        while let Some(mut assumptions) = self.listing.assumptions() {
            let solution = self.run(assumptions.clone(), Outer::Frozen, &stop)?;
            let (decision, is_pinned) =
                (&solution.answer.decision, solution.answer.outer == Outer::Pinned);
            if decision.winner != outer.map_or(Quantifier::Exists, |block| block.quantifier) {
                assumptions.sort_unstable();
                self.listing.note_loss(if is_pinned { &assumptions } else { &decision.failed });
                continue;
            }
            // Only the frozen version tells which values of the move do not matter.
            let literals = match solution.outer_assignment().filter(|_| is_pinned) {
                Some(all) => {
                    all.iter().map(|&(var, it)| Node::of_variable(var.index()).is(it)).collect()
                }
                None => decision.outer_move.clone(),
            };
            // Simplification may have joined later blocks to the outer one.
            let own = literals.into_iter().filter(|literal| literal.node().index() <= vars.len());
            let mut cube = self.listing.note_win(own);
            cube.sort_unstable();
            return Ok(Some(
                cube.iter().map(|it| (vars[it.node().index() - 1], !it.is_negated())).collect(),
            ));
        }
        Ok(None)
    }

    /// A handle by which another thread can watch this solver.
    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }

    /// The counters of all calls so far.
    pub fn statistics(&self) -> Statistics {
        let mut sums = self.statistics.clone();
        self.scheduler.iter().for_each(|(scheduler, _)| sums.add(&scheduler.statistics()));
        self.reduction.iter().for_each(|reduction| sums.add(&reduction.statistics()));
        sums
    }

    fn stop(&self) -> Stop {
        Stop::new(&self.options.cancel, self.options.timeout)
    }

    fn run(
        &mut self,
        literals: Vec<Edge>,
        outer: Outer,
        stop: &Stop,
    ) -> Result<Solution, SolveError> {
        stop.check().map_err(|_| SolveError::Stopped)?;
        let Self { formula, options, progress, .. } = self;
        let outcome = if !formula.has_dependencies() {
            self.scheduler.take_if(|(_, kept)| *kept == Outer::Free && outer == Outer::Frozen);
            let start = || (Scheduler::new(formula, outer, options, progress), outer);
            let (scheduler, _) = self.scheduler.get_or_insert_with(start);
            let (prefix, has_proof) = (self.prefix.clone(), options.proofs);
            let answer = scheduler.solve(&Pins { literals, ..Pins::default() }, stop);
            answer.map(|answer| Solution { answer, prefix, has_proof, unfolded: None })
        } else if outer == Outer::Free {
            self.reduction
                .get_or_insert_with(|| Reduction::new(formula, options, progress))
                .solve(formula, stop)
        } else {
            return Err(SolveError::HasDependencies);
        };
        match outcome {
            Ok(solution) => Ok(solution),
            Err(Halt::Stopped) => Err(SolveError::Stopped),
            Err(Halt::OutOfMemory) => {
                (self.statistics, self.scheduler, self.reduction) = (self.statistics(), None, None);
                Err(SolveError::OutOfMemory)
            }
        }
    }
}

/// Decides a formula.
pub fn solve(formula: &Formula, options: &Options) -> Result<Solution, SolveError> {
    Solver::new(formula, options).solve()
}

/// What preprocessing makes of a formula, without solving it. It is nothing for a DQBF.
pub fn summarize(formula: &Formula) -> Statistics {
    // The passes would let functions read more than they may.
    if formula.has_dependencies() {
        return Statistics::default();
    }
    let options = Options { proofs: false, ..Options::default() };
    let mut simplifier = Simplifier::new(Version::of(formula, Outer::Free), &options);
    let mut pipeline = Pipeline::new(&options);
    // Nothing stops this run, so it cannot fail.
    while pipeline.step(&mut simplifier) == Ok(true) {}
    let (version, mut statistics) = simplifier.finish();
    statistics.add(&version.game.sizes());
    statistics
}

impl Options {
    /// The settings of the run with this number on a cluster. Run 0 has the default ones, and each
    /// other gives all its time to one engine. This is no part of the stable interface.
    #[doc(hidden)]
    pub fn of_rival(number: u64) -> Self {
        let engine = (number > 0).then(|| rival(number).to_owned());
        Self { seed: number, engine, ..Self::default() }
    }
}
