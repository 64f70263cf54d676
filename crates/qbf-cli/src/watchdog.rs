//! Ends the process on a signal or past a limit, whatever the main thread is doing.
//!
//! Either the main thread or the watchdog gives the answer: whichever claims it first.

use std::io::IsTerminal;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use qbf_core::Progress;
use qbf_program::signals::{self, GRACE, spawn};
use qbf_program::status::GAVE_UP;
use qbf_program::{Result, exit, streams};

use qcir_parse::Input;

use crate::answer::{Style, own_values};

/// How often memory is measured.
const MEMORY_PERIOD: Duration = Duration::from_millis(10);
const PROGRESS_PERIOD: Duration = Duration::from_secs(1);

/// What the main thread is doing.
pub struct Status {
    pub phase: &'static str,
    pub progress: Option<Progress>,
    /// How to say that there is no verdict; `None` for commands that give none.
    pub style: Option<Style>,
    pub statistics: bool,
    /// The formula, if a candidate for its outermost block is wanted.
    pub input: Option<&'static Input>,
}

static STATUS: Mutex<Status> = Mutex::new(Status {
    phase: "reading",
    progress: None,
    style: None,
    statistics: false,
    input: None,
});
static ANSWERER: OnceLock<ThreadId> = OnceLock::new();

pub fn status() -> MutexGuard<'static, Status> {
    STATUS.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn listen() -> Result<()> {
    signals::listen(Some(Box::new(|| stop("signal"))))
}

/// Watches the limits and shows progress. Without any of these it costs nothing.
pub fn watch(start: Instant, timeout: Option<Duration>, mebibytes: Option<u64>) -> Result<()> {
    let shows_progress = std::io::stderr().is_terminal();
    if timeout.is_none() && mebibytes.is_none() && !shows_progress {
        return Ok(());
    }
    if mebibytes.is_some() && resident_mebibytes().is_none() {
        return Err("`--memory` needs a measurement that this system does not offer".into());
    }
    let timeout = timeout.unwrap_or(Duration::MAX);
    let check = move || {
        if start.elapsed() >= timeout {
            stop("timeout");
        }
        if mebibytes.is_some_and(|limit| resident_mebibytes() >= Some(limit)) {
            stop("memory");
        }
    };
    check();
    let period = if mebibytes.is_some() { MEMORY_PERIOD } else { PROGRESS_PERIOD };
    let keep_watch = move || {
        let mut next_line = PROGRESS_PERIOD;
        loop {
            thread::sleep(period.min(timeout.saturating_sub(start.elapsed())));
            check();
            if shows_progress && start.elapsed() >= next_line && ANSWERER.get().is_none() {
                next_line += PROGRESS_PERIOD;
                streams::show_progress(&progress_line(start));
            }
        }
    };
    spawn(keep_watch)
}

fn resident_mebibytes() -> Option<u64> {
    Some(qbf_memory::used().resident as u64).filter(|&bytes| bytes > 0).map(|bytes| bytes >> 20)
}

fn progress_line(start: Instant) -> String {
    let status = status();
    let refinements = status.progress.as_ref().map_or(0, Progress::refinements);
    let (seconds, memory) = (start.elapsed().as_secs(), resident_mebibytes().unwrap_or(0));
    format!("{}: {seconds} s, {refinements} refinements, {memory} MiB", status.phase)
}

fn try_to_claim() -> bool {
    *ANSWERER.get_or_init(|| thread::current().id()) == thread::current().id()
}

/// Returns only if the run has not been stopped. From then on the answer is the caller's.
pub fn claim_answer() {
    while !try_to_claim() {
        thread::park();
    }
}

/// Ends the process without a verdict, unless the answer has been claimed.
pub fn stop(reason: &'static str) {
    if try_to_claim() {
        // On a thread of its own, because a full pipe would block it.
        let _ = spawn(move || {
            let status = status();
            let refinements = status.progress.as_ref().map_or(0, Progress::refinements);
            if status.statistics {
                streams::note(format_args!("stopped_by: {reason}\nrefinements: {refinements}"));
            }
            let candidate =
                status.input.zip(status.progress.as_ref()).and_then(|(input, progress)| {
                    Some(own_values(input, &progress.candidate(&input.formula)?))
                });
            qbf_program::output::abandon_unwritten();
            // Exiting with the stream still locked makes this the last line.
            let _ = streams::print(|out| {
                let _ = status
                    .style
                    .map(|style| style.write_unknown(reason, candidate, out).and(out.flush()));
                exit(GAVE_UP)
            });
        });
    }
    thread::sleep(GRACE);
    exit(GAVE_UP);
}
