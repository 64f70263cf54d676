//! Giving up, on request or when the time is over, and counting the work done until then.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// A handle that stops a solver from another thread. Clones refer to the same flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Makes the running call, and every later one, give up.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Lets later calls run again.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Whether [`Cancel::cancel`] was called, and not undone by [`Cancel::reset`].
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The work was given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stopped;

/// A further reason to give up, which is asked at every check.
pub trait Alarm: Send + Sync {
    /// Whether the work should end.
    fn rings(&self) -> bool;
}

/// All reasons for a piece of work to give up, and a meter of that work.
///
/// The meter counts *ticks*: steps that stand in for time, so that decisions by cost are the same in
/// every run. A tick is about one watched clause visited, or ten nanoseconds.
#[derive(Clone, Default)]
pub struct Stop {
    user: Cancel,
    deadline: Option<Instant>,
    alarm: Option<Arc<dyn Alarm>>,
    ticks: Arc<AtomicU64>,
}

impl Stop {
    /// Stops on request, or once the time is over.
    pub fn new(user: &Cancel, timeout: Option<Duration>) -> Self {
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Self { user: user.clone(), deadline, alarm: None, ticks: Arc::default() }
    }

    /// The same reasons and the alarm, with a meter of its own.
    #[must_use]
    pub fn with_alarm(&self, alarm: Arc<dyn Alarm>) -> Self {
        let (user, deadline) = (self.user.clone(), self.deadline);
        Self { user, deadline, alarm: Some(alarm), ticks: Arc::default() }
    }

    /// The time until the deadline, if there is one.
    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Fails if the work should end.
    pub fn check(&self) -> Result<(), Stopped> {
        let late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if late || self.user.is_cancelled() || self.alarm.as_ref().is_some_and(|it| it.rings()) {
            return Err(Stopped);
        }
        Ok(())
    }

    /// Adds to the meter. SAT calls do that by themselves.
    pub fn charge(&self, ticks: u64) {
        self.ticks.fetch_add(ticks, Ordering::Relaxed);
    }

    /// Reads the meter.
    pub fn ticks(&self) -> u64 {
        self.ticks.load(Ordering::Relaxed)
    }
}

impl std::fmt::Debug for Stop {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Stop").field("deadline", &self.deadline).finish_non_exhaustive()
    }
}
