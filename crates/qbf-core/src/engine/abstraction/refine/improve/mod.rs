//! Trading the last block's winning move for one that relies on fewer outer nodes.
//!
//! The SAT solver returns any move that wins the current play. Each outer node that the move can
//! do without may double the plays that its guard covers. The new move wins the same play and is
//! generalised like any other, so a proof needs to know nothing of this.
//!
//! On most formulas all winning moves are about equally good. So each method runs only for as long
//! as it makes a difference, and is tried again after ever longer pauses.

mod shrink;
mod walk;

use fastrand::Rng;
use qbf_graph::{Edge, Level};
use qbf_sat::{Stop, Stopped};

use super::justify::Justifier;
use crate::game::{Game, Play};
use crate::options::Options;
use shrink::Shrinker;
use walk::Walk;

/// A large game waits one win for so much of its size. Trials on it cost more, and seldom succeed.
const SIZE_PER_WAITED_WIN: u64 = 200;
/// An improvement is worth its time if it leaves at most this percentage of the outer nodes.
const WORTHWHILE_PERCENT: usize = 80;
/// The failures in a row that a method may have after it has done well, since luck varies.
const IMPROVEMENT_CREDIT: u32 = 8;

/// When one method gets its next attempt.
#[derive(Clone, Copy)]
struct Schedule {
    /// The number of wins at which it is due.
    due: u64,
    /// The failures in a row that its successes still make up for.
    credit: u32,
    successes: u64,
    /// The outer nodes that a success has to save.
    least_gain: usize,
}

impl Schedule {
    /// Notes by how many outer nodes a move was improved.
    fn note(&mut self, wins: u64, before: usize, after: usize) {
        if after + self.least_gain <= before && 100 * after <= WORTHWHILE_PERCENT * before {
            self.credit = (self.credit + 2).min(IMPROVEMENT_CREDIT);
            self.successes += 1;
        } else if self.credit > 0 {
            self.credit -= 1;
        } else {
            // A method that has often done well is likely to do so again soon.
            self.due = wins + 1 + wins / (1 + self.successes);
        }
    }
}

pub(super) struct Improver {
    wins: u64,
    /// The methods are set up when they are first due.
    walks: (Schedule, Option<Vec<Walk>>),
    shrinker: (Schedule, Option<Shrinker>),
    justifier: Justifier,
    rng: Rng,
    /// How many moves have been replaced.
    pub improved: u64,
}

impl Improver {
    pub fn new(game: &Game, options: &Options) -> Self {
        // A move is improved only after as many wins as a success would save.
        let (least_gain, seed) = (options.limits.improvement, options.seed);
        let due = (1 << least_gain).max(game.graph.size() as u64 / SIZE_PER_WAITED_WIN);
        let schedule = Schedule { due, credit: 0, successes: 0, least_gain };
        Self {
            wins: 0,
            walks: (schedule, None),
            shrinker: (schedule, None),
            justifier: Justifier::default(),
            rng: Rng::with_seed(seed),
            improved: 0,
        }
    }

    /// Whether local search has often paid. The goal then has many small, independent parts.
    pub fn walks_pay(&self) -> bool {
        u64::from(IMPROVEMENT_CREDIT) * self.walks.0.successes > self.wins
    }

    /// The last block must have won the play, and still has afterwards.
    pub fn improve(&mut self, game: &Game, play: &mut Play, stop: &Stop) -> Result<(), Stopped> {
        self.wins += 1;
        if self.wins < self.walks.0.due.min(self.shrinker.0.due) {
            return Ok(());
        }
        let (graph, level) = (&game.graph, game.blocks.len() as Level - 1);
        let goal = game.goal(game.player(level));
        let mut relied_on = |play: &mut Play| -> Vec<Edge> {
            self.justifier.justify(graph, play, level, &[goal]).0
        };
        let before = relied_on(play).len();
        if before < self.walks.0.least_gain {
            self.walks.0.note(self.wins, before, before);
            self.shrinker.0.note(self.wins, before, before);
            return Ok(());
        }
        let mut after = before;
        if let (schedule, walks) = &mut self.walks
            && self.wins >= schedule.due
        {
            for walk in walks.get_or_insert_with(|| Walk::of_branches(graph, goal)) {
                after = walk.improve(graph, play, after, &mut self.rng);
            }
            schedule.note(self.wins, before, after);
        }
        // Where local search works, it leaves little for the SAT solver to find.
        if let (schedule, shrinker) = &mut self.shrinker
            && self.wins >= schedule.due
            && self.walks.0.credit == 0
        {
            let (start, shrinker) = (after, shrinker.get_or_insert_with(|| Shrinker::new(game)));
            // A mere trial gives up sooner than a method that has done well.
            let failures = (IMPROVEMENT_CREDIT << (2 * schedule.credit.min(1))) as usize;
            after = shrinker.improve(game, play, relied_on, failures, stop)?;
            schedule.note(self.wins, start, after);
        }
        debug_assert!(play.holds(graph, goal), "an improved move wins");
        self.improved += u64::from(after < before);
        Ok(())
    }
}
