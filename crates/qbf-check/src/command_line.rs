//! What the programs `qbf-check` and `quabs` share. It is no part of the stable interface.

use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Duration;

/// Parses a time such as `10` or `0.5`.
pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or("expected a number of seconds, such as 10 or 0.5")
}

/// The number of threads to use, given the option.
pub fn threads(asked: Option<NonZeroUsize>) -> usize {
    let available = || std::thread::available_parallelism().map_or(1, |cores| cores.get().min(4));
    asked.map_or_else(available, NonZeroUsize::get)
}

/// Calls `stop` from another thread on Ctrl-C, SIGTERM or the CPU time limit. The file size limit
/// is made to fail the write instead of killing the process.
pub fn on_stop_signal(stop: impl Fn() + Send + 'static) -> std::io::Result<()> {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXCPU, SIGXFSZ};
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXCPU, SIGXFSZ])?;
    let listen = move || signals.forever().filter(|&signal| signal != SIGXFSZ).for_each(|_| stop());
    std::thread::Builder::new().stack_size(1 << 17).spawn(listen).map(drop)
}

/// Opens an output file, unless it is one of the run's `other` files.
pub fn create(path: &Path, others: &[&Path]) -> Result<qcir_parse::AtomicFile, String> {
    let resolved = |path| std::fs::canonicalize(path).or_else(|_| std::path::absolute(path)).ok();
    let is_device = path.exists() && !path.is_file();
    if !is_device && others.iter().any(|&other| resolved(other) == resolved(path)) {
        return Err(cannot_write(path, "this run uses it for something else"));
    }
    qcir_parse::AtomicFile::create(path).map_err(|error| cannot_write(path, error))
}

/// The message for a failed write.
pub fn cannot_write(path: &Path, cause: impl std::fmt::Display) -> String {
    format!("cannot write {}: {cause}", path.display())
}

/// The completion script of a program.
pub fn completions(shell: clap_complete::Shell, mut command: clap::Command) -> Vec<u8> {
    let (name, mut script) = (command.get_name().to_owned(), Vec::new());
    clap_complete::generate(shell, &mut command, name, &mut script);
    script
}
