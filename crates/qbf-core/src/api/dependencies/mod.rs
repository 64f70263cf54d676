//! Deciding a DQBF through QBFs, each of which gets the usual engines. They take turns.
//!
//! If one is false, so is the formula, and its strategy is the certificate. If an equivalent one is
//! true, its tables are put into the formula's own game, which is then solved for the other functions
//! and the proof.

mod plans;

use std::sync::Arc;

use qbf_graph::{Edge, Graph, Node};
use qbf_sat::Stop;
use qcir_parse::{Formula, Quantifier, Unfolding, Var};

use super::solution::{Prefix, Solution};
use crate::certify::Unfolded;
use crate::game::{Block, Outer, Pins, Version};
use crate::options::Options;
use crate::progress::Progress;
use crate::schedule::{Halt, Scheduler};
use crate::simplify::Simplifier;
use crate::statistics::Statistics;

/// What an attempt's verdict says about the formula.
enum Bearing {
    Exact,
    /// Only false counts.
    Weaker,
    /// Only true counts. It is exact for this narrowed formula.
    Stronger(Box<Formula>),
}

struct Attempt {
    unfolded: Arc<Unfolded>,
    bearing: Bearing,
    scheduler: Scheduler,
}

pub(super) struct Reduction {
    options: Options,
    progress: Progress,
    attempts: Vec<Attempt>,
    /// Once the formula is known to be true: its game with the tables put in.
    last: Option<Scheduler>,
    /// The counters of the attempts that have ended.
    retired: Statistics,
}

impl Reduction {
    pub fn new(formula: &Formula, options: &Options, progress: &Progress) -> Self {
        let (attempts, last, retired) = Default::default();
        let mut reduction =
            Self { options: options.clone(), progress: progress.clone(), attempts, last, retired };
        let largest = options.limits.table;
        for unfolding in plans::exact(formula, &options.limits) {
            // Instances of all clauses are a plain SAT problem, which no longer prefix beats.
            let is_ground = |attempt: &Attempt| {
                let (graph, matrix) = Graph::of_formula(&attempt.unfolded.formula);
                graph.level(matrix) == 0
            };
            if !reduction.attempts.iter().any(is_ground) {
                reduction.attempt(formula, unfolding, Bearing::Exact);
            }
        }
        if reduction.attempts.is_empty() {
            let unfolding = plans::relaxed(formula, largest, 1);
            let narrowed = Box::new(plans::narrowed(formula, &unfolding));
            reduction.attempt(formula, unfolding.clone(), Bearing::Weaker);
            reduction.attempt(formula, unfolding, Bearing::Stronger(narrowed));
        }
        reduction
    }

    /// One that is too large is left out.
    fn attempt(&mut self, formula: &Formula, unfolding: Unfolding, bearing: Bearing) {
        let source = if let Bearing::Stronger(narrowed) = &bearing { narrowed } else { formula };
        if let Ok(formula) = source.unfolded(&unfolding) {
            tracing::info!(tables = unfolding.tables.len(), plays = unfolding.copies, "unfolded");
            let scheduler = Scheduler::new(&formula, Outer::Free, &self.options, &self.progress);
            self.attempts.push(Attempt {
                unfolded: Arc::new(Unfolded { unfolding, formula }),
                bearing,
                scheduler,
            });
        }
    }

    pub fn statistics(&self) -> Statistics {
        let mut sums = self.retired.clone();
        let schedulers = self.attempts.iter().map(|attempt| &attempt.scheduler).chain(&self.last);
        schedulers.for_each(|scheduler| sums.add(&scheduler.statistics()));
        sums
    }

    /// The formula must be the one that this was made for. After being stopped it goes on where it was.
    pub fn solve(&mut self, formula: &Formula, stop: &Stop) -> Result<Solution, Halt> {
        let (no_pins, has_proof) = (Pins::default(), self.options.proofs);
        loop {
            if let Some(scheduler) = &mut self.last {
                let answer = scheduler.solve(&no_pins, stop)?;
                assert!(answer.decision.winner == Quantifier::Exists, "the tables win");
                return Ok(Solution {
                    answer,
                    prefix: Prefix::of(formula),
                    has_proof,
                    unfolded: None,
                });
            }
            stop.check()?;
            let is_alone = self.attempts.len() == 1;
            let next =
                (0..self.attempts.len()).min_by_key(|&at| self.attempts[at].scheduler.ticks());
            let next = next.ok_or(Halt::OutOfMemory)?;
            let Attempt { unfolded, scheduler, bearing } = &mut self.attempts[next];
            let limits = &self.options.limits;
            scheduler.pause_after(if is_alone {
                u64::MAX
            } else {
                limits.turn + limits.head_start + scheduler.ticks() / 4
            });
            let solution = match scheduler.solve(&no_pins, stop) {
                Ok(answer) => Some(Solution {
                    answer,
                    prefix: Prefix::of(&unfolded.formula),
                    has_proof,
                    unfolded: None,
                }),
                Err(Halt::Stopped) => continue,
                Err(Halt::OutOfMemory) => None,
            };
            if let Some(solution) = solution
                .clone()
                .filter(|it| !it.is_true() && !matches!(bearing, Bearing::Stronger(_)))
            {
                return Ok(Solution { unfolded: Some(unfolded.clone()), ..solution });
            }
            let Attempt { unfolded, bearing, scheduler } = self.attempts.swap_remove(next);
            self.retired.add(&scheduler.statistics());
            let unfolding = &unfolded.unfolding;
            match (solution.filter(Solution::is_true), bearing) {
                (Some(_), Bearing::Weaker) => {
                    let copies = unfolding.copies + unfolding.copies.div_ceil(2);
                    self.attempt(
                        formula,
                        Unfolding { copies, ..unfolding.clone() },
                        Bearing::Weaker,
                    );
                }
                (Some(solution), Bearing::Exact) => self.finish(formula, unfolding, &solution),
                (Some(solution), Bearing::Stronger(narrowed)) => {
                    self.finish(&narrowed, unfolding, &solution)
                }
                (None, _) => {}
            }
        }
    }

    fn finish(
        &mut self,
        formula: &Formula,
        Unfolding { order, tables, .. }: &Unfolding,
        solution: &Solution,
    ) {
        (self.retired, self.attempts) = (self.statistics(), Vec::new());
        let mut simplifier = Simplifier::new(Version::of(formula, Outer::Free), &self.options);
        let (node, values) = (|var: &Var| Node::of_variable(var.index()), solution.outer_values());
        let mut rows = values.into_iter().flatten().map(Edge::constant);
        // Each universal variable has a block, and one after it for those that read it last.
        let block = |player, variables| Block { player, variables };
        let mut blocks = vec![block(Quantifier::Exists, Vec::new())];
        blocks.extend(order.iter().flat_map(|var| {
            [block(Quantifier::Forall, vec![node(var)]), block(Quantifier::Exists, Vec::new())]
        }));
        let (mut functions, graph) = (Vec::new(), &mut simplifier.game.graph);
        for (reads, vars) in formula.dependency_classes() {
            for var in &vars {
                if tables.binary_search(var).is_err() {
                    blocks[2 * reads.len()].variables.push(node(var));
                    continue;
                }
                let halve = |rows: Vec<Edge>, input: &Var| {
                    rows.chunks(2)
                        .map(|pair| graph.ite(node(input).is(true), pair[1], pair[0]))
                        .collect()
                };
                functions.push((
                    node(var),
                    reads.iter().fold(rows.by_ref().take(1 << reads.len()).collect(), halve)[0],
                ));
            }
        }
        simplifier.play_and_rearrange(&functions, blocks);
        self.last = Some(Scheduler::of_game(simplifier, &self.options, &self.progress));
    }
}
