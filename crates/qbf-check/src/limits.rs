//! How long a search may take, and on how many threads.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rayon::prelude::*;

#[derive(Clone)]
pub(crate) struct Limits {
    pub deadline: Option<Instant>,
    pub threads: usize,
    /// Whether further threads join a proof from its first step.
    pub is_eager: bool,
    /// Set once one thread has the answer to the current query.
    pub finished: Arc<AtomicBool>,
}

impl Limits {
    pub fn new(timeout: Option<Duration>, threads: usize) -> Self {
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Self { deadline, threads: threads.max(1), is_eager: false, finished: Arc::default() }
    }

    /// The result of the work for each item, on as many threads as are allowed and of use.
    pub fn map<T: Sync, R: Send>(
        &self,
        items: &[T],
        work: impl Fn(&T) -> R + Sync + Send,
    ) -> Vec<R> {
        let threads = self.threads.min(items.len());
        let pool = || rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok();
        match (threads > 1).then(pool).flatten() {
            Some(pool) => pool.install(|| items.par_iter().with_max_len(1).map(work).collect()),
            None => items.iter().map(work).collect(),
        }
    }

    pub fn expired(&self) -> bool {
        self.finished.load(Ordering::Relaxed)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
