//! Solving by abstraction (Hecking-Harbusch and Tentrup, GandALF 2018): one SAT solver per block,
//! and blocks that talk about subformulas. [`search`] has the loop.

mod block;
mod cores;
mod enumeration;
mod evidence;
mod killers;
mod pinned;
mod pressure;
mod refine;
mod search;
mod wins;

use std::sync::{Arc, Mutex};

use qbf_graph::Node;
use qbf_sat::Stopped;

use super::interface::{Decision, Engine, Outcome, Turn};
use crate::game::Version;
use crate::options::{Options, Refinement};
use crate::statistics::Statistics;
use block::Interruption;
use evidence::{Conclusion, lock};
use search::Search;

/// Projection, or repair in a long game, is promising while this percentage of its moves' values are
/// functions. It then needs few refinements, but costly ones. On most games it is far from that.
const PROMISING_PERCENT: u64 = 40;

/// Its answers share the search, from which they read their strategies on demand. Graphs and logs
/// only grow, so later calls do not disturb an earlier answer.
pub(crate) struct Abstraction(Arc<Mutex<Search>>);

impl Abstraction {
    pub fn new(version: &Version, options: Options) -> Self {
        Self(Arc::new(Mutex::new(Search::new(version, options))))
    }
}

impl Engine for Abstraction {
    fn run(&mut self, turn: &Turn<'_>) -> Result<Outcome, Stopped> {
        let mut search = lock(&self.0);
        let verdict = match search.solve(turn) {
            Ok(verdict) => verdict,
            Err(Interruption::Paused) => return Ok(Outcome::Paused),
            Err(Interruption::Stopped) => return Err(Stopped),
        };
        let (winner, failed) = (verdict.winner, search.failed_pins(&verdict));
        let outer_move = verdict.outer_move.clone().unwrap_or_default();
        let evidence = Arc::new(Conclusion { search: self.0.clone(), verdict });
        Ok(Outcome::Decided(Decision { winner, outer_move, failed, evidence }))
    }

    fn bytes(&self) -> usize {
        lock(&self.0).bytes()
    }

    fn statistics(&self) -> Statistics {
        lock(&self.0).statistics()
    }

    fn is_promising(&self) -> bool {
        let search = lock(&self.0);
        let is_deep = search.game.blocks.len() > 3;
        search.options.refine == if is_deep { Refinement::Repair } else { Refinement::Project }
            && search.function_percent() >= PROMISING_PERCENT
    }

    fn hinges_on_counterexamples(&self, ticks: u64) -> bool {
        lock(&self.0).hinges_on_counterexamples(ticks)
    }

    fn candidate(&self) -> Option<Vec<Node>> {
        lock(&self.0).candidate()
    }
}
