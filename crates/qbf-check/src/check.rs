//! The check of a well-formed certificate: by its proof if that can be followed, and else by search.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use crate::certificate::Certificate;
use crate::cnf::Cnf;
use crate::limits::Limits;
use crate::search::{Query, refute_cnf};
use crate::statistics::{Counts, Statistics};
use crate::verdict::{Fault, Method, Verdict};
use crate::{lrat, proof};

/// How much effort a check may take.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Give up after this long. The default is never.
    pub timeout: Option<Duration>,
    /// Use at most this many threads. The default is 1.
    pub threads: usize,
    /// Never search: a certificate whose proof is missing or fails is then invalid. The default is false.
    pub requires_proof: bool,
    /// Filled in by each check with these options.
    pub statistics: Statistics,
    /// Starts all threads even for a tiny proof. This is for tests, and no part of the stable interface.
    #[doc(hidden)]
    pub is_eager: bool,
}

impl Default for Options {
    fn default() -> Self {
        let statistics = Statistics::default();
        Self { timeout: None, threads: 1, requires_proof: false, statistics, is_eager: false }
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
        let (proof, is_plain) = (self.proof(), self.suspects().is_empty());
        let is_proved = is_plain
            && proof.as_ref().is_some_and(|proof| proof::follow(self, proof, &limits, statistics));
        statistics.update(|counts| counts.proof_time = start.elapsed());
        if is_proved {
            return self.valid(Method::Proof, false);
        } else if !options.requires_proof {
            let query = || Query::new(self, &limits);
            return statistics
                .searching(|| query().map_or(Verdict::Unknown, |it| it.decide(&limits)));
        }
        Verdict::Invalid(Fault::Unproved(match statistics.objection() {
            Some(_) if limits.expired() => return Verdict::Unknown,
            Some(objection) => objection,
            None if proof.is_some() => "a function mentions a later variable".to_owned(),
            None => "the certificate has none in the present format".to_owned(),
        }))
    }

    /// Writes, in DIMACS, a formula that is unsatisfiable exactly if the certificate is valid.
    pub fn write_cnf(&self, out: impl Write) -> io::Result<()> {
        Cnf::new(self).write(out)
    }

    /// Checks the certificate. If it is valid, writes text LRAT that refutes the formula of
    /// [`write_cnf`](Self::write_cnf). What is written is complete only if the verdict is valid.
    pub fn check_with_proof(&self, options: &Options, out: impl Write) -> io::Result<Verdict> {
        let (limits, verdict) = (options.limits(), self.check(options));
        match verdict.method().map(|method| self.refute(method, &limits, out)) {
            Some(Err(_)) if limits.expired() => Ok(Verdict::Unknown),
            Some(Err(error)) => Err(error),
            _ => Ok(verdict),
        }
    }

    /// The second half of [`check_with_proof`](Self::check_with_proof), for a certificate that this
    /// method has found valid. This is for `qbf-check`, and no part of the stable interface.
    #[doc(hidden)]
    pub fn write_lrat(&self, method: Method, out: impl Write) -> io::Result<()> {
        self.refute(method, &Options::default().limits(), out)
    }

    fn refute(&self, method: Method, limits: &Limits, mut out: impl Write) -> io::Result<()> {
        match self.proof().filter(|_| method == Method::Proof) {
            Some(proof) => lrat::translate(self, &proof, limits, &mut out),
            None => refute_cnf(&Cnf::new(self), limits, &mut out),
        }
    }
}
