//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Parser, ValueEnum};
use qbf_program::arguments::{Solving, Verbosity, seconds};

/// Synthesises verified controllers with QBF
#[derive(Parser)]
#[command(
    name = "qbf-synth",
    version,
    after_help = "Exit status: 10 realizable, 20 no controller, 30 gave up, 1 error, 2 usage."
)]
pub enum Command {
    /// Decide a safety game in SYNTCOMP's AIGER format
    Safety {
        #[command(flatten)]
        job: Job,
        /// The form of the formula that --emit writes
        #[arg(long, value_enum, default_value = "direct", requires = "emit")]
        form: FormName,
        #[command(flatten)]
        counter: Counter,
    },
    /// Find a small machine for an automaton in the HOA format, or show that there is none
    ///
    /// An automaton with the header `controllable-AP` that is deterministic, or has only `Fin`, is
    /// the specification, as in SYNTCOMP. Any other needs --automaton, or the header
    /// `qbf-synth-automaton` with the same values.
    Bounded(Bounded),
    /// Find a shallowest tree model of a safety game (a reconstruction)
    Tree {
        #[command(flatten)]
        job: Job,
        /// The greatest depth to try; with --emit, the formula's depth [default: no bound; 8 with --emit]
        #[arg(long, value_name = "K")]
        depth: Option<NonZeroUsize>,
    },
    /// Print a specification of a parametric family
    ///
    /// Games: counter BITS, adder BITS, multiplier BITS, shifter BITS, arbiter CLIENTS STEPS,
    /// buffers COUNT CAPACITY. Automata: arbiter CLIENTS, delay STEPS, divider N.
    Generate { kind: Kind, family: String, parameters: Vec<usize> },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(clap::Args)]
pub struct Bounded {
    #[command(flatten)]
    pub job: Job,
    #[command(flatten)]
    pub machine: Machine,
    #[command(flatten)]
    pub counter: Counter,
}

#[derive(clap::Args)]
pub struct Machine {
    /// What the words of the automaton are [default: what the file says]
    #[arg(long, value_enum, value_name = "READING")]
    pub automaton: Option<ReadingName>,
    /// Outputs depend on the state alone, and not on the current inputs too
    #[arg(long)]
    pub moore: bool,
    /// The most states to try; with --emit, the formula's states [default: no bound; 8 with --emit]
    #[arg(long, value_name = "K")]
    pub states: Option<NonZeroUsize>,
    /// How long to look for a smaller machine once one is known [default: 1]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, conflicts_with = "emit")]
    pub shrink: Option<Duration>,
    /// The propositions that the machine sets [default: those of `controllable-AP`]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    pub outputs: Option<Vec<String>>,
}

#[derive(clap::Args)]
pub struct Counter {
    /// If the environment wins, write its verified strategy here, in the formats of --output
    #[arg(long, value_name = "STRATEGY.aag", conflicts_with = "emit")]
    pub counter_strategy: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct Job {
    /// The specification, or - for standard input
    pub spec: PathBuf,
    /// Write the controller here: binary AIGER for .aig, Verilog for .v, otherwise text AIGER [default: standard output]
    #[arg(short, long, value_name = "CONTROLLER.aag")]
    pub output: Option<PathBuf>,
    /// Give each Verilog module the inputs clk and rst; rst is synchronous and active high
    #[arg(long, conflicts_with = "emit")]
    pub reset: bool,
    /// Write the formula here, or to standard output for -, and do not solve it
    #[arg(long, value_name = "OUT.qcir", conflicts_with = "output")]
    pub emit: Option<PathBuf>,
    #[command(flatten)]
    pub solving: Solving,
    #[command(flatten)]
    pub verbosity: Verbosity,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum FormName {
    Direct,
    Skolem,
    Herbrand,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ReadingName {
    /// The words that the machine may produce
    Specification,
    /// The words that it must avoid
    Negation,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Kind {
    /// A safety game, as AIGER
    Game,
    /// An automaton, as HOA
    Automaton,
}
