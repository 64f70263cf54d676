//! Following one proof on several threads, which share out the tests of its lemmas.
//!
//! Each thread takes all steps and keeps its own facts, but tests a lemma only if it is the first to
//! get there. Consider the first lemma that is false in the supposed play. The facts before it are
//! true, so no thread finds a contradiction earlier, and the thread that claims it objects. Hence a
//! contradiction counts once all threads have ended without an objection.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::thread;

use qbf_kernel::{Edge, Kernel, Objection, Start, Step};

use super::packed::Proof;
use super::steps::{Follower, Steps};
use crate::certificate::Certificate;
use crate::limits::Limits;
use crate::statistics::Statistics;

/// The clock is read, and progress reported, at every so many steps.
const STEPS_PER_REPORT: u64 = 256;
/// A helper has to repeat every gate and step, and needs as much memory as the first thread. So
/// helpers come once propagation has taken this many values, and so many more per gate and step.
const HELP_AFTER: [u64; 2] = [1_000_000, 10];
/// More threads would mostly repeat each other's steps.
const MAX_THREADS: usize = 8;

/// One thread's view of which lemmas have a thread that tests them.
#[derive(Default)]
pub(super) struct Claims {
    /// So many first lemmas are claimed.
    claimed: Arc<AtomicU64>,
    passed: u64,
}

impl Claims {
    /// The view of another thread, which starts at the first lemma.
    pub fn share(&self) -> Self {
        Self { claimed: self.claimed.clone(), passed: 0 }
    }

    /// Whether this thread is the first at its next lemma, and so has to test it.
    pub fn take_next(&mut self) -> bool {
        self.passed += 1;
        // Reading first keeps a thread that is catching up from slowing down the others.
        self.claimed.load(Ordering::Relaxed) < self.passed
            && self.claimed.fetch_max(self.passed, Ordering::Relaxed) < self.passed
    }
}

/// One thread's kernel.
pub(super) struct Member {
    pub kernel: Kernel,
    pub claims: Claims,
}

impl Follower for Member {
    fn gate(&mut self, operands: &mut [Edge]) -> Result<Edge, Objection> {
        self.kernel.gate(operands)
    }

    fn take(&mut self, step: Step<'_>) -> Result<(), Objection> {
        self.kernel.take(match step {
            Step::Lemma(clause, _) | Step::Tautology(clause) if !self.claims.take_next() => {
                Step::TestedElsewhere(clause)
            }
            Step::TestedElsewhere(_) => return Err("a lemma comes without its reasons"),
            _ => step,
        })
    }

    fn next_clause(&self) -> u32 {
        self.kernel.counts().0
    }

    fn forget(&mut self, clauses: Range<u32>) {
        self.kernel.forget(clauses);
    }
}

/// How a thread has ended.
#[derive(Default)]
struct End {
    steps: u64,
    is_refuted: bool,
    objection: Option<Objection>,
}

struct Team<'a> {
    certificate: &'a Certificate<'a>,
    proof: &'a Proof,
    limits: &'a Limits,
    statistics: &'a Statistics,
    claims: Claims,
    /// Set when a thread ends. The others then finish their current step, and no more.
    is_over: AtomicBool,
}

/// Whether the certificate's proof shows that its winner wins every play.
pub(crate) fn follow(
    certificate: &Certificate<'_>,
    proof: &Proof,
    limits: &Limits,
    statistics: &Statistics,
) -> bool {
    let (claims, is_over) = Default::default();
    let team = &Team { certificate, proof, limits, statistics, claims, is_over };
    let ends = match limits.threads.min(MAX_THREADS) - 1 {
        // A scope leaves a block of memory on the caller's thread, which leak checkers list.
        0 => vec![team.work(|| ())],
        count => team.work_with_helpers(count),
    };
    let objecting = ends.iter().filter(|end| end.objection.is_some()).min_by_key(|end| end.steps);
    let last = objecting.or(ends.iter().find(|end| end.is_refuted)).unwrap_or(&ends[0]);
    statistics.update(|counts| (counts.steps, counts.objection) = (last.steps, last.objection));
    last.is_refuted && last.objection.is_none()
}

impl Team<'_> {
    fn work_with_helpers(&self, count: usize) -> Vec<End> {
        thread::scope(|scope| {
            let mut helpers = Vec::new();
            // If the system has no more threads, the first one does it all.
            let start = |_| thread::Builder::new().spawn_scoped(scope, || self.work(|| ())).ok();
            let first = self.work(|| helpers.extend((0..count).filter_map(start)));
            let joined = helpers.into_iter().map(|helper| {
                helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            });
            joined.chain([first]).collect()
        })
    }

    fn work(&self, call_helpers: impl FnOnce()) -> End {
        let mut end = End::default();
        end.objection = self.take_steps(&mut end, call_helpers).err();
        self.is_over.store(true, Ordering::Relaxed);
        end
    }

    fn take_steps(
        &self,
        End { steps, is_refuted, .. }: &mut End,
        call_helpers: impl FnOnce(),
    ) -> Result<(), Objection> {
        let claim = self.certificate.to_claim();
        let start = Start::new(&claim);
        let (mut proof, nodes) =
            (Steps::new(self.proof, self.certificate, &start)?, start.graph.nodes());
        let mut member = Member { kernel: Kernel::new(&claim, start), claims: self.claims.share() };
        let mut call_helpers = Some(call_helpers);
        while !member.kernel.is_refuted() && !self.is_over.load(Ordering::Relaxed) {
            let due = HELP_AFTER[0] + HELP_AFTER[1] * (*steps + nodes as u64);
            let is_due = self.limits.is_eager || member.kernel.counts().1 >= due;
            if let Some(call) = call_helpers.take_if(|_| is_due) {
                call();
            }
            *steps += 1;
            proof.next(&mut member)?;
            if *steps % STEPS_PER_REPORT == 0 {
                self.statistics.update(|counts| {
                    counts.steps = counts.steps.max(*steps);
                    counts.percent = counts.percent.max(proof.percent());
                });
                if self.limits.expired() {
                    return Err("the time is over");
                }
            }
        }
        *is_refuted = member.kernel.is_refuted();
        Ok(())
    }
}
