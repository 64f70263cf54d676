//! `cargo xtask fuzz`
//!
//! A case follows from its seed alone. A failing one is shrunk and saved in `xtask/regressions`,
//! whose files the tests replay.

mod case;
mod mutate;
mod oracle;
mod samples;
mod shrink;
mod target;

use std::num::NonZeroUsize;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use crate::workspace;
use case::Case;
use target::{HANG_LIMIT, Target};

#[derive(clap::Args)]
pub struct Arguments {
    /// How long to run
    #[arg(long, default_value = "10", value_parser = qbf_program::arguments::seconds)]
    seconds: Duration,
    /// The seed of the first case; the others count up from it
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How many cases to try at once [default: the available cores]
    #[arg(long)]
    jobs: Option<NonZeroUsize>,
}

/// What the workers share.
#[derive(Default)]
struct Campaign {
    next_seed: AtomicU64,
    is_over: AtomicBool,
    /// By target: the cases that a reader refused, and those that were checked in full.
    counts: [[AtomicU64; 2]; Target::ALL.len()],
}

type Running = Mutex<Option<(Case, Instant)>>;

pub fn run(arguments: &Arguments) -> Result<()> {
    let jobs = arguments.jobs.or(thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let campaign = Campaign { next_seed: arguments.seed.into(), ..Campaign::default() };
    let running: Vec<Running> = (0..jobs).map(|_| Running::default()).collect();
    // The oracle reports panics; printed, they would repeat at each step of shrinking.
    std::panic::set_hook(Box::new(|_| {}));
    let start = Instant::now();
    let failure = thread::scope(|scope| {
        let workers: Vec<_> =
            running.iter().map(|slot| scope.spawn(|| campaign.work(slot))).collect();
        while !workers.iter().all(|worker| worker.is_finished()) {
            thread::sleep(Duration::from_millis(100));
            campaign.is_over.fetch_or(start.elapsed() >= arguments.seconds, Ordering::Relaxed);
            running.iter().for_each(exit_if_hanging);
        }
        workers.into_iter().find_map(|worker| worker.join().expect("the fuzzer itself panicked"))
    });
    for (target, counts) in Target::ALL.iter().zip(&campaign.counts) {
        let [refused, checked] = counts.each_ref().map(|count| count.load(Ordering::Relaxed));
        println!("{:<12} {checked:>9} accepted and checked {refused:>9} refused", target.name());
    }
    if let Some((case, fault)) = failure {
        bail!("{}", report(&case, &fault));
    }
    println!("no fault; go on with --seed {}", campaign.next_seed.into_inner());
    Ok(())
}

impl Campaign {
    /// Returns the first failing case, shrunk, with its fault.
    fn work(&self, running: &Running) -> Option<(Case, String)> {
        let watched = |case: &Case| {
            *running.lock().expect("no panic under the lock") =
                Some((case.clone(), Instant::now()));
            let outcome = oracle::judge(case);
            *running.lock().expect("no panic under the lock") = None;
            outcome
        };
        while !self.is_over.load(Ordering::Relaxed) {
            let case = Case::generate(self.next_seed.fetch_add(1, Ordering::Relaxed));
            match watched(&case) {
                Ok(is_accepted) => {
                    self.counts[case.target as usize][usize::from(is_accepted)]
                        .fetch_add(1, Ordering::Relaxed);
                }
                Err(fault) => {
                    self.is_over.store(true, Ordering::Relaxed);
                    let small = case.shrunk(|case| watched(case).is_err());
                    let fault = watched(&small).err().unwrap_or(fault);
                    return Some((small, fault));
                }
            }
        }
        None
    }
}

/// A thread cannot be stopped, so a hang ends the process.
fn exit_if_hanging(running: &Running) {
    if let Some((case, since)) = &*running.lock().expect("no panic under the lock")
        && since.elapsed() > HANG_LIMIT
    {
        eprintln!("error: {}", report(case, "it hangs"));
        std::process::exit(1);
    }
}

fn report(case: &Case, fault: &str) -> String {
    let path = workspace::root().join("xtask/regressions").join(case.file_name());
    match std::fs::write(&path, &case.bytes) {
        Ok(()) => format!("seed {}: {fault}\nsaved as {}", case.seed, path.display()),
        Err(error) => {
            format!("seed {}: {fault}\ncannot write {}: {error}", case.seed, path.display())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_cases_pass_and_reach_every_target() {
        let mut accepted = [0; Target::ALL.len()];
        for case in (0..3000).map(Case::generate) {
            let outcome =
                oracle::judge(&case).unwrap_or_else(|fault| panic!("seed {}: {fault}", case.seed));
            accepted[case.target as usize] += usize::from(outcome);
        }
        assert!(accepted.iter().all(|&count| count > 10), "{accepted:?}");
    }

    #[test]
    fn saved_cases_pass() {
        for entry in workspace::root().join("xtask/regressions").read_dir().unwrap() {
            let path = entry.unwrap().path();
            let case = Case::load(&path).unwrap();
            assert_eq!(oracle::judge(&case).err(), None, "{}", path.display());
        }
    }

    #[test]
    fn a_wrong_verdict_is_noticed() {
        let bytes = b"#true\nforall(1)\noutput(1)\n".to_vec();
        assert!(oracle::judge(&Case { target: Target::Prenex, seed: 0, bytes }).is_err());
    }
}
