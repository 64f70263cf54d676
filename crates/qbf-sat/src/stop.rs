//! Giving up: on request, or when the time is over.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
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

/// All reasons for one call of the solver to give up.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    user: Cancel,
    deadline: Option<Instant>,
    /// Set by the first worker that has an answer.
    pub answered: Cancel,
}

impl Stop {
    /// Stops on request, or once the time is over.
    pub fn new(user: &Cancel, timeout: Option<Duration>) -> Self {
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Self { user: user.clone(), deadline, answered: Cancel::default() }
    }

    /// The same reasons, except that no worker has answered yet.
    #[must_use]
    pub fn for_race(&self) -> Self {
        Self { answered: Cancel::default(), ..self.clone() }
    }

    /// The time until the deadline, if there is one.
    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Fails if the work should end.
    pub fn check(&self) -> Result<(), Stopped> {
        let late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if late || self.user.is_cancelled() || self.answered.is_cancelled() {
            return Err(Stopped);
        }
        Ok(())
    }
}
