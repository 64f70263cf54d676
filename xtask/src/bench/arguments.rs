//! The command line.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Context, Error, Result, ensure};

#[derive(clap::Args)]
pub struct Arguments {
    /// petri-games, safety-synt, bounded-synthesis, tree-models, all, or a folder of formulas.
    /// Without it, the results of the latest run are shown
    #[arg(value_name = "FAMILY|DIRECTORY")]
    pub target: Option<PathBuf>,
    /// Run a family's whole ladder, up to instances that no solver finishes
    #[arg(long)]
    pub full: bool,
    /// Take only the files whose family or name holds this text
    #[arg(long, value_name = "TEXT")]
    pub filter: Option<String>,
    /// Leave out the file with this name; may be repeated
    #[arg(long, value_name = "NAME")]
    pub skip: Vec<String>,
    /// Runs at a time [default: the cores divided by --threads]
    #[arg(long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Time limit of each solver run
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    pub timeout: f64,
    /// Time limit of each certificate check
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    pub check_timeout: f64,
    /// Memory limit of each run
    #[arg(long, value_name = "MIB", default_value = "8192", value_parser = clap::value_parser!(u64).range(256..))]
    pub memory: u64,
    /// Threads of our solver
    #[arg(long, value_name = "N", default_value = "1")]
    pub threads: NonZeroUsize,
    /// One more argument for `quabs solve`; may be repeated
    #[arg(long, value_name = "ARG", allow_hyphen_values = true)]
    pub solver_arg: Vec<String>,
    /// What the tables call our solver
    #[arg(long, default_value = "ours")]
    pub name: String,
    /// Another solver, which exits with 10 or 20. The file takes the place of `{}`, or comes last
    #[arg(long, value_name = "NAME=COMMAND")]
    pub peer: Vec<Peer>,
    /// The same for a solver that reads QDIMACS
    #[arg(long, value_name = "NAME=COMMAND", value_parser = qdimacs_peer)]
    pub qdimacs_peer: Vec<Peer>,
    /// The same for a solver that reads the file as it is, and may answer `sat` or `unsat` instead
    #[arg(long, value_name = "NAME=COMMAND", value_parser = file_peer, conflicts_with = "shuffle")]
    pub file_peer: Vec<Peer>,
    /// Run ABC's `&qbf`, by this program, on the formulas with two blocks
    #[arg(long, value_name = "PROGRAM", value_parser = abc_peer)]
    pub abc: Option<Peer>,
    /// Run each file with the seeds from 0 to N - 1. A peer's seed takes the place of `{seed}`
    #[arg(long, value_name = "N")]
    pub seeds: Option<NonZeroU64>,
    /// Give all solvers each formula with its variables, gates and operands in a random order
    #[arg(long, value_name = "SEED")]
    pub shuffle: Option<u64>,
    /// Use quabs and qbf-check from this folder, and do not build
    #[arg(long, value_name = "DIR")]
    pub bin_dir: Option<PathBuf>,
    /// Fail unless our solver answers every file and every certificate is verified
    #[arg(long)]
    pub require_all: bool,
    /// Start again, even if the same run was interrupted before
    #[arg(long)]
    pub fresh: bool,
    /// Show saved results, and run nothing; may be repeated
    #[arg(long, value_name = "SAVED.csv", conflicts_with = "target")]
    pub from: Vec<PathBuf>,
    /// Save the rows here, as well as in target/bench/latest.csv
    #[arg(long, value_name = "OUT.csv")]
    pub csv: Option<PathBuf>,
    /// Write the tables and plots as one self-contained page
    #[arg(long, value_name = "OUT.html")]
    pub report: Option<PathBuf>,
    /// Write the cactus plot as a picture of its own
    #[arg(long, value_name = "OUT.svg")]
    pub cactus: Option<PathBuf>,
    /// List where our solver got worse or better than in these saved results
    #[arg(long, value_name = "OLD.csv")]
    pub compare: Option<PathBuf>,
}

impl Arguments {
    pub fn peers(&self) -> Vec<&Peer> {
        self.peer.iter().chain(&self.qdimacs_peer).chain(&self.file_peer).chain(&self.abc).collect()
    }
}

fn qdimacs_peer(text: &str) -> Result<Peer> {
    Ok(Peer { reads: Reads::Qdimacs, ..text.parse()? })
}

fn file_peer(text: &str) -> Result<Peer> {
    Ok(Peer { reads: Reads::File, ..text.parse()? })
}

fn abc_peer(program: &str) -> Result<Peer> {
    Ok(Peer { name: "abc".into(), words: vec![program.into()], reads: Reads::Abc })
}

fn seconds(text: &str) -> Result<f64> {
    let seconds = text.parse()?;
    ensure!(seconds > 0.0 && seconds < 1e9, "expected a positive number of seconds");
    Ok(seconds)
}

/// The form in which a peer gets a formula.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reads {
    Qcir,
    Qdimacs,
    File,
    Abc,
}

#[derive(Clone, Debug)]
pub struct Peer {
    pub name: String,
    pub words: Vec<String>,
    pub reads: Reads,
}

impl FromStr for Peer {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, command) = text.split_once('=').context("expected NAME=COMMAND")?;
        let mut words = shlex::split(command).context("the command has an unclosed quote")?;
        ensure!(!name.is_empty() && !words.is_empty(), "expected NAME=COMMAND");
        if !words.iter().any(|word| word == "{}") {
            words.push("{}".into());
        }
        Ok(Self { name: name.into(), words, reads: Reads::Qcir })
    }
}
