//! Passes that remove the inner one of two blocks, and so leave one SAT call. Most attempts fail,
//! and a success tends to give a larger certificate than the search would. So they wait until the
//! search has proved hard, and come back with larger budgets as it goes on.

use qbf_graph::Graph;
use qbf_sat::{Stop, Stopped};
use qbf_tuning::{INPROCESSING_DELAY, INPROCESSING_STEPS, MAX_INPROCESSED, STEPS_PER_CONFLICT};

use super::diagrams::Diagram;
use super::trivial::TrivialWin;
use super::{Preprocessor, Stage};
use crate::game::Game;
use crate::options::{Options, Technique};
use crate::statistics::Statistics;

enum Finding {
    Trivial(TrivialWin),
    Diagram(Box<Diagram>),
}

pub(crate) struct Inprocessor {
    /// The game as the search got it.
    game: Game,
    options: Options,
    attempts: usize,
    finding: Option<Finding>,
}

impl Inprocessor {
    /// `None` if no pass applies to the game.
    pub fn new(game: &Game, options: &Options) -> Option<Self> {
        (game.blocks.len() == 2 && game.graph.size() <= MAX_INPROCESSED).then(|| Self {
            game: game.clone(),
            options: options.clone(),
            attempts: 0,
            finding: None,
        })
    }

    /// Makes an attempt if the search has worked enough for one. Returns whether it succeeded.
    pub fn attempt(
        &mut self,
        refinements: u64,
        sat_work: u64,
        stop: &Stop,
    ) -> Result<bool, Stopped> {
        // Each refinement walks the graph about once. Many formulas need no second one.
        let work = sat_work + refinements * self.game.graph.size() as u64;
        let is_due =
            |steps: &&usize| refinements > 1 && work >= **steps as u64 * INPROCESSING_DELAY;
        let Some(&steps) = INPROCESSING_STEPS.get(self.attempts).filter(is_due) else {
            return Ok(false);
        };
        self.attempts += 1;
        tracing::info!(steps, "inprocessing");
        if self.options.uses(Technique::TrivialWins) {
            let conflicts = (steps / STEPS_PER_CONFLICT) as u64;
            self.finding = TrivialWin::find(&self.game, conflicts, stop)?.map(Finding::Trivial);
        }
        if self.finding.is_none() && self.options.uses(Technique::Diagrams) {
            self.finding =
                Diagram::find(&self.game, steps, stop)?.map(Box::new).map(Finding::Diagram);
        }
        Ok(self.has_succeeded())
    }

    pub fn has_succeeded(&self) -> bool {
        self.finding.is_some()
    }

    /// The game without its inner block, and the stages that lead to it.
    pub fn apply(self, frozen: bool, statistics: &mut Statistics) -> (Game, Vec<Stage>) {
        let (game, keeps_proofs, stop) = (self.game, self.options.proofs, &Stop::default());
        let mut preprocessor =
            Preprocessor { game, stages: Vec::new(), keeps_proofs, frozen, statistics, stop };
        match self.finding.expect("a successful attempt") {
            Finding::Trivial(win) => preprocessor.play_trivially(win),
            Finding::Diagram(diagram) => preprocessor.eliminate_by(*diagram),
        }
        preprocessor.rebuild(Graph::layered);
        (preprocessor.game, preprocessor.stages)
    }
}
