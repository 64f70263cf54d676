//! Passes that take turns with the search: two that remove the inner one of two blocks, and
//! instantiation, which decides the game. Most attempts fail, and a success tends to give a larger
//! certificate than the search would. So they wait until the search has proved hard, and get larger
//! budgets as it goes on.

use qbf_graph::Graph;
use qbf_sat::{Stop, Stopped};
use qbf_tuning::{INPROCESSING_DELAY, INPROCESSING_STEPS, MAX_INPROCESSED, STEPS_PER_CONFLICT};

use super::diagrams::Diagram;
use super::instantiation::{Instantiation, Share, Victory};
use super::trivial::TrivialWin;
use super::{Preprocessor, Stage};
use crate::game::Game;
use crate::options::{Options, Technique};
use crate::statistics::Statistics;

enum Finding {
    Trivial(TrivialWin),
    Diagram(Box<Diagram>),
    Victory(Box<Victory>),
}

pub(crate) struct Inprocessor {
    /// The game as the search got it.
    game: Game,
    options: Options,
    /// Whether the outer block has to stay as it is.
    frozen: bool,
    /// The attempts to remove the inner block that are left, by their steps.
    attempts: &'static [usize],
    /// `None` once instantiation is out of the question.
    share: Option<Share>,
    instantiation: Option<Instantiation>,
    finding: Option<Finding>,
}

impl Inprocessor {
    /// `None` if no pass applies to the game.
    pub fn new(game: &Game, options: &Options, frozen: bool) -> Option<Self> {
        let (blocks, size) = (game.blocks.len(), game.graph.size());
        let attempts =
            if blocks == 2 && size <= MAX_INPROCESSED { INPROCESSING_STEPS } else { &[] };
        // An outer move from instantiation would ignore assumptions.
        let share = Share::new(game).filter(|_| options.uses(Technique::Instantiation) && !frozen);
        (share.is_some() || !attempts.is_empty()).then(|| Self {
            game: game.clone(),
            options: options.clone(),
            frozen,
            attempts,
            share,
            instantiation: None,
            finding: None,
        })
    }

    /// Does what the search has worked enough for. Returns whether that succeeded.
    pub fn attempt(
        &mut self,
        refinements: u64,
        sat_work: u64,
        stop: &Stop,
    ) -> Result<bool, Stopped> {
        // Each refinement walks the graph about once.
        let work = sat_work + refinements * self.game.graph.size() as u64;
        self.remove_inner_block(work, stop)?;
        self.instantiate(work, stop)?;
        Ok(self.has_succeeded())
    }

    fn instantiate(&mut self, work: u64, stop: &Stop) -> Result<(), Stopped> {
        let share = self.share.map_or(0, |share| share.of(work));
        let spent = |this: &Self| this.instantiation.as_ref().map_or(0, |trees| trees.work);
        while self.share.is_some() && self.finding.is_none() && spent(self) < share {
            let trees = self.instantiation.get_or_insert_with(|| Instantiation::new(&self.game));
            let victory = trees.step(&self.game, self.options.proofs, stop)?;
            self.finding = victory.map(Box::new).map(Finding::Victory);
            if self.finding.is_some() || trees.is_exhausted() {
                tracing::info!(work = trees.work, won = self.finding.is_some(), "instantiated");
                (self.share, self.instantiation) = (None, None);
            }
        }
        Ok(())
    }

    fn remove_inner_block(&mut self, work: u64, stop: &Stop) -> Result<(), Stopped> {
        let is_due = |steps: &&usize| work >= **steps as u64 * INPROCESSING_DELAY;
        let Some(&steps) = self.attempts.first().filter(is_due) else { return Ok(()) };
        self.attempts = &self.attempts[1..];
        tracing::info!(steps, "inprocessing");
        // CaDiCaL simplifies the whole goal, however few conflicts it is given.
        if self.options.uses(Technique::TrivialWins) && self.game.graph.size() <= steps {
            let conflicts = (steps / STEPS_PER_CONFLICT) as u64;
            self.finding = TrivialWin::find(&self.game, conflicts, stop)?.map(Finding::Trivial);
        }
        if self.finding.is_none() && self.options.uses(Technique::Diagrams) {
            self.finding =
                Diagram::find(&self.game, steps, stop)?.map(Box::new).map(Finding::Diagram);
        }
        Ok(())
    }

    pub fn has_succeeded(&self) -> bool {
        self.finding.is_some()
    }

    /// What is left of the game, and the stages that lead to it.
    pub fn apply(self, statistics: &mut Statistics) -> (Game, Vec<Stage>) {
        let (game, keeps_proofs, stop) = (self.game, self.options.proofs, &Stop::default());
        let frozen = self.frozen;
        let mut preprocessor =
            Preprocessor { game, stages: Vec::new(), keeps_proofs, frozen, statistics, stop };
        match self.finding.expect("a successful attempt") {
            Finding::Trivial(win) => preprocessor.play_trivially(win),
            Finding::Diagram(diagram) => preprocessor.eliminate_by(*diagram),
            Finding::Victory(victory) => preprocessor.claim(*victory),
        }
        preprocessor.rebuild(Graph::layered);
        (preprocessor.game, preprocessor.stages)
    }
}
