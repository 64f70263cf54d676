//! Lets a program give up in good order when it is asked to stop.

use std::ffi::c_int;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM, SIGXCPU, SIGXFSZ};
use signal_hook::iterator::Signals;

use crate::Result;

/// How long a stopped process may wait for a pipe to take its last words.
pub const GRACE: Duration = Duration::from_millis(500);

/// Runs a little work on a thread of its own.
pub fn spawn(work: impl FnOnce() + Send + 'static) -> Result<()> {
    let thread = std::thread::Builder::new().stack_size(1 << 17).spawn(work);
    Ok(thread.map(drop).map_err(|error| format!("cannot start a thread: {error}"))?)
}

/// Calls `stop`, if there is one, from another thread on Ctrl-C, SIGTERM or the CPU time limit.
/// Catching the signal for the file size limit makes that limit fail the write.
pub fn listen(stop: Option<Box<dyn Fn() + Send>>) -> Result<()> {
    let stopping = [SIGINT, SIGTERM, SIGXCPU].into_iter();
    let stopping = stopping.filter(|&signal| stop.is_some() && !is_ignored(signal));
    let mut signals = Signals::new(stopping.chain([SIGXFSZ]))?;
    spawn(move || {
        for _ in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            stop.iter().for_each(|stop| stop());
        }
    })
}

/// Whether the parent has set the signal to be ignored, as a shell does for a background job.
fn is_ignored(signal: c_int) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|digits| u64::from_str_radix(digits.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (signal - 1) & 1 == 1)
}
