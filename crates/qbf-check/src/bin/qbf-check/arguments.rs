//! The command line.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use qbf_program::arguments::{Reading, seconds};

/// Checks that an AIGER certificate is a winning strategy for a formula
#[derive(Debug, clap::Parser)]
#[command(
    name = "qbf-check",
    version,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    disable_help_subcommand = true,
    after_help = "The first word printed is VALID, INVALID or UNKNOWN.\n\
        Exit status: 0 valid, 1 invalid, 2 unreadable input or usage, 3 gave up."
)]
pub struct Arguments {
    /// QCIR, QDIMACS, QAIGER or SMT-LIB, compressed or not; - for standard input
    #[arg(required = true)]
    pub formula: Option<PathBuf>,
    /// Text or binary AIGER, compressed or not; - for standard input
    #[arg(value_name = "CERT", required = true)]
    pub certificate: Option<PathBuf>,
    /// Give up after this much wall-clock time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Use at most this many threads [default: the available cores, up to 4]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// Never search: without a proof that can be followed, the certificate is INVALID
    #[arg(long)]
    pub require_proof: bool,
    /// Write a DIMACS formula that is unsatisfiable exactly if the certificate is valid
    #[arg(long, value_name = "OUT.cnf")]
    pub cnf: Option<PathBuf>,
    /// Write an LRAT proof that it is unsatisfiable
    #[arg(long, value_name = "OUT.lrat", requires = "cnf")]
    pub proof: Option<PathBuf>,
    /// Print the outcome as one JSON object
    #[arg(long)]
    pub json: bool,
    /// Print where the time went, and whether the fallback search ran, to standard error
    #[arg(long)]
    pub statistics: bool,
    #[command(flatten)]
    pub reading: Reading,
    #[command(subcommand)]
    pub chore: Option<Chore>,
}

impl Arguments {
    /// The formula and the certificate.
    pub fn inputs(&self) -> [&Path; 2] {
        [&self.formula, &self.certificate].map(|path| path.as_deref().expect("a required argument"))
    }
}

#[derive(Debug, clap::Subcommand)]
pub enum Chore {
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}
