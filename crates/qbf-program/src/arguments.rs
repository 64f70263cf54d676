//! The arguments that several programs take.

use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Duration;

use qcir_parse::{Input, ReadOptions};

use crate::{Result, streams};

/// More threads than this seldom help, and each needs its own copy of the formula.
const MAX_DEFAULT_THREADS: usize = 4;

/// Parses a time such as `10` or `0.5`.
pub fn seconds(text: &str) -> Result<Duration> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    Ok(time.ok_or("expected a number of seconds, such as 10 or 0.5")?)
}

/// The number of threads to use, given the option.
pub fn threads(asked: Option<NonZeroUsize>) -> usize {
    let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    asked.map_or_else(|| cores().min(MAX_DEFAULT_THREADS), NonZeroUsize::get)
}

/// Prints the completion script of a program.
pub fn print_completions(shell: clap_complete::Shell, mut command: clap::Command) -> Result<()> {
    // The generator panics if a write fails, so it writes to memory.
    let (name, mut script) = (command.get_name().to_owned(), Vec::new());
    clap_complete::generate(shell, &mut command, name, &mut script);
    streams::print(|out| out.write_all(&script))
}

/// How a formula is read.
#[derive(Debug, clap::Args)]
#[command(about = None, long_about = None)]
pub struct Reading {
    /// Accept undeclared names in QCIR, and fewer clauses than a QDIMACS header announces
    #[arg(long)]
    lenient: bool,
    /// Read an AIGER circuit whose first N inputs are existential, and the others universal
    #[arg(long, value_name = "N")]
    parameters: Option<usize>,
}

impl Reading {
    /// Reads a formula and passes on its warnings.
    pub fn read(&self, path: &Path) -> Result<Input> {
        self.parse(&qcir_parse::bytes::read(path, usize::MAX)?, path)
    }

    /// The same for the bytes of a file that has been read already.
    pub fn parse(&self, bytes: &[u8], path: &Path) -> Result<Input> {
        self.parse_with(bytes, path, ReadOptions::default())
    }

    /// The same with further options.
    pub fn parse_with(&self, bytes: &[u8], path: &Path, mut options: ReadOptions) -> Result<Input> {
        (options.lenient, options.parameters) = (self.lenient, self.parameters);
        let input = options.read(bytes).map_err(|error| error.in_file(path))?;
        input.warnings.iter().for_each(streams::warn);
        Ok(input)
    }
}

/// How a synthesis program runs the solver.
#[derive(Debug, clap::Args)]
#[command(about = None, long_about = None)]
pub struct Solving {
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// The most threads for the QBF solver
    #[arg(long, value_name = "N", default_value = "1")]
    pub threads: NonZeroUsize,
}

/// How much a program says about its work.
#[derive(Debug, clap::Args)]
#[command(about = None, long_about = None)]
pub struct Verbosity {
    /// Show phases and techniques on standard error; -vv adds each refinement
    #[arg(short, long, action = clap::ArgAction::Count)]
    pub verbose: u8,
}

impl Verbosity {
    /// Shows the events of all crates from now on, if that was asked for.
    pub fn start_logging(&self) {
        let level = match self.verbose {
            0 => return,
            1 => tracing::Level::INFO,
            _ => tracing::Level::DEBUG,
        };
        let format = tracing_subscriber::fmt().with_target(false).with_level(false);
        let format = format.with_timer(tracing_subscriber::fmt::time::uptime());
        format.with_max_level(level).with_writer(std::io::stderr).log_internal_errors(false).init();
    }
}
