//! Counters for people to look at.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// What the solver has done so far.
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    pub(crate) fixed: u64,
    pub(crate) defined: u64,
    pub(crate) synthesised: u64,
    pub(crate) expanded: u64,
    pub(crate) trivial: u64,
    pub(crate) compiled: u64,
    pub(crate) instantiated: u64,
    pub(crate) factored: u64,
    pub(crate) blocks: u64,
    pub(crate) variables: u64,
    pub(crate) gates: u64,
    /// Empty until the search has begun.
    pub(crate) search: Counters,
}

/// The counters of searches, by name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Counters(pub Vec<(&'static str, u64)>);

impl Counters {
    pub fn add(&mut self, other: &Self) {
        for &(name, count) in &other.0 {
            match self.0.iter_mut().find(|own| own.0 == name) {
                Some(own) => own.1 += count,
                None => self.0.push((name, count)),
            }
        }
    }
}

impl Statistics {
    /// The counters by name. Later versions may add some.
    pub fn entries(&self) -> Vec<(&'static str, u64)> {
        let mut entries = vec![
            ("variables_fixed", self.fixed),
            ("variables_defined", self.defined),
            ("variables_synthesised", self.synthesised),
            ("variables_expanded", self.expanded),
            ("variables_trivial", self.trivial),
            ("variables_compiled", self.compiled),
            ("variables_instantiated", self.instantiated),
            ("literals_factored", self.factored),
            ("blocks_left", self.blocks),
            ("variables_left", self.variables),
            ("gates_left", self.gates),
        ];
        entries.extend(&self.search.0);
        entries
    }
}

/// A view of a running solver for another thread.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<AtomicU64>);

impl Progress {
    /// The refinements made so far, by all threads.
    pub fn refinements(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }

    pub(crate) fn count_refinement(&self) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }
}
