//! The check of a well-formed certificate: by its proof if that can be followed, and else by search.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use crate::certificate::Certificate;
use crate::limits::Limits;
use crate::proof;
use crate::search::Query;
use crate::statistics::{Counts, Statistics};
use crate::verdict::Verdict;

/// How much effort a check may take. No option changes what is valid.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Give up after this long. The default is never.
    pub timeout: Option<Duration>,
    /// Use at most this many threads. The default is 1.
    pub threads: usize,
    /// Filled in by each check with these options.
    pub statistics: Statistics,
    /// Starts all threads even for a tiny proof. This is for tests, and no part of the stable interface.
    #[doc(hidden)]
    pub is_eager: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { timeout: None, threads: 1, statistics: Statistics::default(), is_eager: false }
    }
}

impl Options {
    fn limits(&self) -> Limits {
        Limits { is_eager: self.is_eager, ..Limits::new(self.timeout, self.threads) }
    }
}

impl Certificate<'_> {
    /// Checks that no function depends on a later variable, and that the winner wins every play.
    /// A variable without a function has to win with either value.
    pub fn check(&self, options: &Options) -> Verdict {
        let limits = options.limits();
        let (statistics, start) = (&options.statistics, Instant::now());
        statistics.update(|counts| *counts = Counts::default());
        // A proof says nothing of dependencies, so it counts only if they are right by their form.
        let is_proved = self.suspects().is_empty() && proof::follow(self, &limits, statistics);
        statistics.update(|counts| counts.proof_time = start.elapsed());
        if is_proved {
            return self.valid(false);
        }
        let decide =
            || Query::new(self, &limits).map_or(Verdict::Unknown, |query| query.decide(&limits));
        statistics.searching(decide)
    }

    /// Writes, in DIMACS, a formula that is unsatisfiable exactly if the certificate is valid.
    pub fn write_cnf(&self, out: impl Write) -> io::Result<()> {
        let query = Query::new(self, &Options::default().limits());
        query.expect("there is no time limit").write_cnf(out)
    }

    /// Checks the certificate by one SAT call on the formula of [`write_cnf`](Self::write_cnf),
    /// and writes the steps as text LRAT. They are a proof only if the verdict is valid.
    pub fn check_with_proof(
        &self,
        options: &Options,
        proof: impl Write + 'static,
    ) -> io::Result<Verdict> {
        let limits = options.limits();
        options.statistics.searching(|| {
            let query = Query::new(self, &limits);
            query.map_or(Ok(Verdict::Unknown), |query| query.decide_with_proof(&limits, proof))
        })
    }
}
