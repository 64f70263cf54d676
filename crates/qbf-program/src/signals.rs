//! Lets a process tidy up before a signal ends it.

use std::ffi::c_int;
use std::time::Duration;

use signal_hook::consts::*;
use signal_hook::iterator::Signals;

use crate::{Result, output};

/// These ask the program to give up, and so to say that it has no verdict.
const STOPPING: [c_int; 3] = [SIGINT, SIGTERM, SIGXCPU];
/// These do not end a process.
const HARMLESS: [c_int; 7] = [SIGCHLD, SIGCONT, SIGTSTP, SIGTTIN, SIGTTOU, SIGURG, SIGWINCH];

/// How long a stopped process may wait for a pipe to take its last words.
pub const GRACE: Duration = Duration::from_millis(500);

/// Runs a little work on a thread of its own.
pub fn spawn(work: impl FnOnce() + Send + 'static) -> Result<()> {
    let thread = std::thread::Builder::new().stack_size(1 << 17).spawn(work);
    Ok(thread.map(drop).map_err(|error| format!("cannot start a thread: {error}"))?)
}

/// Calls `stop` from another thread on Ctrl-C, SIGTERM or the CPU time limit. Any other signal, and
/// those too without `stop`, still ends the process, but only after unfinished files are removed.
/// The file size limit is made to fail the write.
pub fn listen(stop: Option<Box<dyn Fn() + Send>>) -> Result<()> {
    let mut signals = Signals::new([SIGXFSZ])?;
    for signal in fatal_signals() {
        // The C library keeps a few numbers for itself.
        let _ = signals.add_signal(signal);
    }
    spawn(move || {
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            match &stop {
                Some(stop) if STOPPING.contains(&signal) => stop(),
                _ => {
                    qbf_output::discard_unfinished_files();
                    let _ = spawn(move || {
                        output::abandon_unwritten();
                        die_of(signal)
                    });
                    std::thread::sleep(GRACE);
                    die_of(signal)
                }
            }
        }
    })
}

fn die_of(signal: c_int) {
    let _ = signal_hook::low_level::emulate_default_handler(signal);
    // The library does not know every signal. This is the status that a shell would show.
    signal_hook::low_level::exit(128 + signal)
}

/// The signals that would end the process now and can be caught. One that the parent has set to be
/// ignored, as `nohup` does, is not among them. Only Linux tells that without `unsafe` code.
fn fatal_signals() -> Vec<c_int> {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = |name: &str| {
        let digits = status.lines().find_map(|line| line.strip_prefix(name))?;
        u64::from_str_radix(digits.trim(), 16).ok()
    };
    let Some((ignored, caught)) = mask("SigIgn:").zip(mask("SigCgt:")) else {
        return STOPPING.into();
    };
    let is_fatal = |signal: &c_int| {
        (ignored | caught) >> (signal - 1) & 1 == 0
            && !HARMLESS.contains(signal)
            && !FORBIDDEN.contains(signal)
    };
    (1..=64).filter(is_fatal).collect()
}
