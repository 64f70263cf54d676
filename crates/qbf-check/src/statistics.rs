//! Where a check has got to, and where its time went.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// A view of a check, which another thread can read while it runs. Clones show the same check.
#[derive(Clone, Debug, Default)]
pub struct Statistics(Arc<Mutex<Counts>>);

#[derive(Clone, Debug, Default)]
pub(crate) struct Counts {
    pub steps: u64,
    pub percent: u64,
    pub objection: Option<&'static str>,
    pub proof_time: Duration,
    has_searched: bool,
    search_time: Duration,
}

impl Statistics {
    pub(crate) fn update<R>(&self, change: impl FnOnce(&mut Counts) -> R) -> R {
        change(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Runs the fallback.
    pub(crate) fn searching<R>(&self, search: impl FnOnce() -> R) -> R {
        self.update(|counts| counts.has_searched = true);
        let (start, result) = (Instant::now(), search());
        self.update(|counts| counts.search_time = start.elapsed());
        result
    }

    /// Whether the checker had to search, because no proof led it to the verdict.
    pub fn used_fallback(&self) -> bool {
        self.update(|counts| counts.has_searched)
    }

    /// How much of the proof has been followed, from 0 to 100.
    pub fn percent(&self) -> u64 {
        self.update(|counts| counts.percent)
    }

    /// Why the certificate's proof could not be followed, if it has one and it could not.
    pub fn objection(&self) -> Option<String> {
        self.update(|counts| {
            counts.objection.map(|what| format!("at step {}, {what}", counts.steps))
        })
    }

    /// The counters by name. Later versions may add some.
    pub fn entries(&self) -> Vec<(&'static str, u64)> {
        self.update(|counts| {
            vec![
                ("proof_steps", counts.steps),
                ("proof_ms", counts.proof_time.as_millis() as u64),
                ("fallback", counts.has_searched.into()),
                ("fallback_ms", counts.search_time.as_millis() as u64),
            ]
        })
    }
}
