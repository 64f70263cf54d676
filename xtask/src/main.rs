//! The chores of this workspace, run as `cargo xtask`.

mod bench;
mod dist;
mod fuzz;
mod lint;
mod measure;
mod workspace;

use std::process::ExitCode;

use clap::Parser;

/// The chores of this workspace.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Solve a benchmark family or a folder of formulas, and check every certificate
    Bench(Box<bench::Arguments>),
    /// Try random and damaged inputs on the readers, the solver and the checker
    Fuzz(fuzz::Arguments),
    /// Check formatting, Clippy's lints and the API documentation
    Lint,
    /// Pack the binaries, manual pages and shell completions into an archive
    Dist(dist::Arguments),
    #[command(hide = true)]
    Measure(measure::Arguments),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Bench(arguments) => bench::run(&arguments),
        Task::Fuzz(arguments) => fuzz::run(&arguments),
        Task::Lint => lint::run(),
        Task::Dist(arguments) => dist::run(&arguments),
        Task::Measure(arguments) => measure::supervise(&arguments),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
