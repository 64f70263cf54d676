//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::Parser;
use qbf_petri::{Ban, Memory};
use qbf_program::arguments::{Solving, Verbosity, seconds};

/// Solves safety Petri games by bounded synthesis with QBF
#[derive(Parser)]
#[command(
    name = "qbf-petri",
    version,
    after_help = "Exit status of solve: 10 realizable, 20 no strategy, 30 gave up, 1 error, 2 usage."
)]
pub enum Command {
    /// Find a winning strategy, or counterexamples. Bounds that are not given rise by themselves
    Solve(Solve),
    /// Write the formula for two bounds, as QCIR
    Encode {
        #[command(flatten)]
        problem: Problem,
        /// Write here [default: standard output]
        #[arg(short, long, value_name = "OUT.qcir")]
        output: Option<PathBuf>,
        /// Give up after this long
        #[arg(long, value_name = "SECONDS", value_parser = seconds)]
        timeout: Option<Duration>,
    },
    /// Write a game of a scalable family, as .apt
    ///
    /// AS SITES, CM MACHINES ORDERS, JP PROCESSORS, DW CLERKS, DWs CLERKS, SR ROBOTS FAILURES,
    /// RC ROBOTS FAILURES, PL ROBOTS, DR PACKETS
    Generate {
        family: String,
        parameters: Vec<usize>,
        /// Write here [default: standard output]
        #[arg(short, long, value_name = "OUT.apt")]
        output: Option<PathBuf>,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(clap::Args)]
pub struct Problem {
    /// A safety game in ADAM's .apt format, or - for standard input
    pub game: PathBuf,
    /// The markings in a simulated run; a run of k firings needs k + 2
    #[arg(short = 'n', long)]
    pub steps: Option<NonZeroUsize>,
    /// Memory: 0 or 1 for none, K for at most K copies of a place, or `exact`
    #[arg(short = 'b', long)]
    pub copies: Option<Memory>,
}

#[derive(clap::Args)]
pub struct Solve {
    #[command(flatten)]
    pub problem: Problem,
    /// Write the winning strategy as a net
    #[arg(long, value_name = "OUT.apt")]
    pub strategy: Option<PathBuf>,
    /// Draw the strategy for Graphviz; the game, if there is none
    #[arg(long, value_name = "OUT.dot")]
    pub dot: Option<PathBuf>,
    /// Draw the strategy; the game, if there is none
    #[arg(long, value_name = "OUT.svg")]
    pub svg: Option<PathBuf>,
    /// Show how the strategy fares that forbids just these
    #[arg(long, value_name = "[PLACE:]TRANSITION,...", value_delimiter = ',')]
    pub forbid: Option<Vec<Ban>>,
    #[command(flatten)]
    pub solving: Solving,
    #[command(flatten)]
    pub verbosity: Verbosity,
}
