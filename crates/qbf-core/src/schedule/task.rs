//! One row of the table at work on one version, and its claim on the time.

use std::sync::Arc;
use std::time::Duration;

use super::table::{FULL, LARGE, Row, favour, share_in_race, trial};
use crate::engine::interface::Engine;
use crate::game::{Outer, Version};
use crate::limits::Limits;
use crate::progress::EngineReport;
use crate::statistics::Statistics;

pub(super) struct Task {
    pub id: u64,
    pub row: &'static Row,
    /// `None` for the first simplification, which owns the formula's game.
    pub version: Option<Arc<Version>>,
    /// Added to the user's seed, where there are more threads than rows.
    pub seed: u64,
    pub attempt: u32,
    /// `None` before an attempt's first turn, and while a thread runs it.
    pub engine: Option<Box<dyn Engine>>,
    pub state: State,
    pub share: u64,
    /// Its work divided by its share. The task whose clock is furthest behind runs next.
    pub clock: u64,
    /// Its work in this call, and that of its current attempt.
    pub ticks: u64,
    pub attempt_ticks: u64,
    pub time: Duration,
    /// It counts only if this task leads.
    pub lead: Lead,
    /// As of the end of its latest turn.
    pub bytes: usize,
    pub statistics: Statistics,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum State {
    Ready,
    Running,
    /// It has done its part for this call.
    Resting,
}

/// How the leading task fares, which decides what else is worth a try.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lead {
    Steady,
    /// Its latest turn has ended without progress.
    Stuck,
    /// It has spent a while on a game that hinges on the counterexamples. The time varies a
    /// hundredfold with them, and nothing tells in advance which are best.
    Race,
}

/// A task's clock after so much more work. Small shares stay small for most of the way to the
/// horizon, where all become full. So easy formulas hardly pay for the other engines, and on hard
/// ones none of them starves.
pub(super) fn advanced(clock: u64, ticks: u64, share: u64, limits: &Limits) -> u64 {
    let way = (clock as f64 / limits.horizon as f64).min(1.0);
    let share = share as f64 + (FULL - share) as f64 * (way * way) * (way * way);
    let step = (ticks as f64 * FULL as f64 / share) as u64;
    (clock + step).min(clock.max(limits.horizon) + ticks)
}

impl Task {
    pub fn outer(&self) -> Option<Outer> {
        self.version.as_ref().map(|version| version.outer)
    }

    /// Turns grow with the work done, since each begins with cold caches and restarts a paused SAT
    /// call. They stop growing at a few seconds, so that the others are not kept waiting for long.
    /// Those of a small share are shorter, since each is paid for afterwards.
    pub fn next_turn(&self, limits: &Limits) -> u64 {
        let turn = (self.attempt_ticks / 2).max(limits.turn);
        (if self.share == FULL { turn } else { turn / 4 }).min(Limits::default().turn << 7)
    }

    /// Books a turn.
    pub fn charge(&mut self, ticks: u64, is_promising: bool, lead: Lead, limits: &Limits) {
        // Other counterexamples cannot help while the leader's time goes into one SAT call.
        let clock = if lead == Lead::Stuck { 0 } else { self.clock };
        let (on_trial, length) = trial(self.row, self.share, clock, limits);
        let is_favoured =
            is_promising && lead != Lead::Stuck && self.ticks < favour(self.row, limits);
        let share = share_in_race(self.row).filter(|_| lead == Lead::Race).unwrap_or(self.share);
        let share = if self.ticks < length { share.max(on_trial) } else { share };
        let share = if is_favoured { share.max(LARGE) } else { share };
        self.clock = advanced(self.clock, ticks, share, limits);
        self.ticks += ticks;
        self.attempt_ticks += ticks;
    }

    /// Notes how the engine stands after a turn.
    pub fn review(&mut self, engine: &dyn Engine, limits: &Limits) {
        let (statistics, is_late) = (engine.statistics(), self.ticks > 4 * limits.head_start);
        self.lead = if is_late && engine.hinges_on_counterexamples(self.attempt_ticks) {
            Lead::Race
        } else if statistics.0.first() == self.statistics.0.first() {
            Lead::Stuck
        } else {
            Lead::Steady
        };
        (self.bytes, self.statistics) = (engine.bytes(), statistics);
    }

    /// Whether an attempt that relies on luck has had its time. Each may take half as long again as
    /// the one before: the time of a search has a heavy tail (Gomes, Selman and Kautz, AAAI 1998).
    pub fn is_out_of_luck(&self, is_promising: bool, lead: Lead, limits: &Limits) -> bool {
        let is_racing = lead == Lead::Race && share_in_race(self.row).is_some();
        let first = (25 * limits.turn) << if is_promising || is_racing { 3 } else { 0 };
        self.row.restarts
            && !(is_promising && favour(self.row, limits) == u64::MAX)
            && self.attempt_ticks as f64 > first as f64 * 1.5f64.powi(self.attempt as i32)
    }

    /// Whether this search is held up by one hard SAT call and not by its refinements, and the version
    /// is about as large as its own. A search on that would mostly repeat the call.
    pub fn would_not_gain_by(&self, version: &Version) -> bool {
        let size = self.version.as_ref().map_or(0, |own| own.game.graph.size());
        self.share == FULL
            && version.outer != Outer::Frozen
            && self.statistics.get("refinements") < 2
            && 10 * version.game.graph.size() >= 9 * size
    }

    pub fn report(&self) -> Option<EngineReport> {
        let &(unit, steps) = self.statistics.0.first().filter(|_| self.state != State::Resting)?;
        Some(EngineReport { name: self.row.name, time: self.time, unit, steps, memory: self.bytes })
    }
}
