//! The command line. Without a command it is that of the original QuAbS, and means `solve`.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{CommandFactory, Parser};
use qbf_core::{Refinement, Technique, engine_names};
use qbf_program::arguments::{Reading, Verbosity, seconds};
use qbf_words::BigInt;

const INTRODUCTION: &str = "\
Decides quantified Boolean formulas, and proves its answers

  quabs solve FILE                        the verdict: r SAT or r UNSAT
  quabs solve FILE --partial-assignment   with a winning move for the outermost block
  quabs solve FILE --cert OUT.aag         with a certificate, for qbf-check FILE OUT.aag";

const STATUS: &str = "Exit status: 10 true, 20 false, 30 gave up, 1 error, 2 usage.";

#[derive(Parser)]
#[command(
    name = "quabs",
    version,
    about = INTRODUCTION,
    after_help = STATUS,
    args_conflicts_with_subcommands = true,
    args_override_self = true
)]
pub struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    solve: Solve,
}

#[derive(clap::Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is one in a process")]
pub enum Command {
    /// Decide a formula (the default)
    #[command(after_help = STATUS)]
    Solve(Solve),
    /// Run an SMT-LIB script over bit-vectors, or hold a dialogue on standard input
    Smt(Smt),
    /// Show a minimal set of constraints under which a formula is false, and a losing play
    #[command(after_help = STATUS)]
    Explain(Explain),
    /// Write a formula in another format, or draw a formula or certificate
    Convert(Convert),
    /// Show a formula's prefix and size, and what preprocessing finds
    Info(Info),
    /// Show a certificate's replies to moves, or play against it turn by turn
    Play(Play),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(clap::Args)]
pub struct Source {
    /// QCIR, QDIMACS, QAIGER or SMT-LIB, compressed or not; - for standard input
    #[arg(default_value = "-")]
    pub file: PathBuf,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(clap::Args)]
pub struct Solve {
    #[command(flatten)]
    pub source: Source,
    /// Print a winning move of the outermost block, if that is the winner's
    #[arg(long)]
    pub partial_assignment: bool,
    /// The same, with the answer in the lines of QDIMACS, as DepQBF and CAQE print it
    #[arg(long)]
    pub qdo: bool,
    /// Print all winning moves of the outermost block, as cubes
    #[arg(long, conflicts_with = "print_certificate")]
    pub all: bool,
    /// Write the certificate: binary AIGER for .aig, Verilog for .v, otherwise text AIGER
    #[arg(long, value_name = "OUT.aag")]
    pub cert: Option<PathBuf>,
    /// How the file of --cert tells the variables apart
    #[arg(long, value_name = "HOW", default_value = "symbols", requires = "cert")]
    pub numbering: Numbering,
    /// Print the certificate instead of the verdict
    #[arg(short = 'c', conflicts_with = "json")]
    pub print_certificate: bool,
    /// Check the certificate before answering
    #[arg(long)]
    pub check: bool,
    /// Spend up to this long on a smaller certificate [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "10")]
    pub minimize: Option<Duration>,
    /// Leave the proof for the checker out of the certificate
    #[arg(long)]
    pub no_hints: bool,
    /// Print the answer as one JSON object
    #[arg(long)]
    pub json: bool,
    /// Print counters and times to standard error
    #[arg(long)]
    pub statistics: bool,
    #[command(flatten)]
    pub verbosity: Verbosity,
    /// Give up after this much wall-clock time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Evict engines near this much resident memory, and give up past it [default: what there is]
    #[arg(long, value_name = "MIB")]
    pub memory: Option<NonZeroUsize>,
    /// On giving up, print the current candidate for the outermost block, which is not proved
    #[arg(long)]
    pub candidate: bool,
    /// Use at most this many threads [default: the available cores, up to 4]
    #[arg(long, value_name = "N", alias = "num-threads")]
    pub threads: Option<NonZeroUsize>,
    /// With one thread, equal seeds give equal runs
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// How a won play is generalised
    #[arg(long, value_name = "HOW", default_value = "auto")]
    #[arg(value_parser = named(Refinement::ALL, Refinement::name))]
    pub refine: Refinement,
    /// Give all time to one engine
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(engine_names()))]
    pub engine: Option<String>,
    /// Switch a technique off; may be repeated
    #[arg(long, value_name = "TECHNIQUE", value_delimiter = ',')]
    #[arg(value_parser = named(Technique::ALL, Technique::name))]
    pub disable: Vec<Technique>,
    #[command(flatten)]
    pub ignored: Ignored,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Numbering {
    /// By their names, with a proof
    Symbols,
    /// By their numbers in the formula, as text AIGER without a proof
    Qbfcert,
}

/// Options of the original, and of DepQBF, that tune parts which work differently here.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct Ignored {
    #[arg(long, hide = true, value_parser = ["0", "1"])]
    pub preprocessing: Option<String>,
    #[arg(long, hide = true, value_parser = ["0", "1"])]
    miniscoping: Option<String>,
    #[arg(long, hide = true, value_parser = ["0", "1"])]
    assignment_minimization: Option<String>,
    #[arg(long, hide = true, value_parser = ["0", "1"])]
    use_partial_deref: Option<String>,
    #[arg(long, hide = true)]
    num_variables: Option<u64>,
    #[arg(long, hide = true)]
    no_dynamic_nenofex: bool,
}

#[derive(clap::Args)]
pub struct Smt {
    /// The script, compressed or not; - for a dialogue on standard input
    #[arg(default_value = "-")]
    pub file: PathBuf,
    /// Check the certificates of each answer before giving it
    #[arg(long)]
    pub check: bool,
    /// Answer unknown once a check-sat has taken this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Use at most this many threads [default: the available cores, up to 4]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    #[command(flatten)]
    pub verbosity: Verbosity,
}

#[derive(clap::Args)]
pub struct Explain {
    #[command(flatten)]
    pub source: Source,
    /// Give up after this much wall-clock time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Use at most this many threads [default: the available cores, up to 4]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
}

#[derive(clap::Args)]
pub struct Convert {
    #[command(flatten)]
    pub source: Source,
    /// The format to write
    #[arg(long, value_name = "FORMAT")]
    pub to: Target,
    /// Write to this file; - for standard output
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    pub output: PathBuf,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Target {
    /// Cleansed prenex QCIR: numbers for names, `and` and `or` only
    Qcir,
    /// Prenex QCIR with the variables' own names and all gate types
    NamedQcir,
    /// The cleansed QCIR that the original QuAbS, cqesto and QFUN all read
    PortableQcir,
    /// Clauses, with an innermost existential variable for each gate
    Qdimacs,
    /// Text AIGER with the prefix in its symbols
    Qaiger,
    /// A drawing for Graphviz
    Dot,
}

#[derive(clap::Args)]
pub struct Info {
    #[command(flatten)]
    pub source: Source,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(clap::Args)]
pub struct Play {
    /// The formula
    pub file: PathBuf,
    /// Its certificate
    pub cert: PathBuf,
    /// The loser's moves, for a word also as NAME=NUMBER; on a terminal, give none to be asked
    #[arg(value_name = "NAME=0|1", value_parser = parse_move)]
    pub moves: Vec<(String, BigInt)>,
    #[command(flatten)]
    pub reading: Reading,
}

pub fn parse_move(text: &str) -> Result<(String, BigInt), &'static str> {
    let parsed = text.rsplit_once('=').and_then(|(name, value)| {
        let (digits, radix) = match value.split_at_checked(2) {
            Some(("0x" | "#x", digits)) => (digits, 16),
            Some(("0b" | "#b", digits)) => (digits, 2),
            _ => (value, 10),
        };
        Some((name.to_owned(), BigInt::parse_bytes(digits.as_bytes(), radix)?))
    });
    parsed.ok_or("expected NAME=0 or NAME=1, or a number for a word")
}

impl Command {
    pub fn wants_json(&self) -> bool {
        matches!(self, Self::Solve(Solve { json: true, .. }) | Self::Info(Info { json: true, .. }))
    }
}

fn named<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().copied().map(name))
        .map(move |text| *all.iter().find(|&&value| name(value) == text).expect("a possible value"))
}

/// The arguments of `quabs smt`, for those that Yosys gives an SMT solver.
fn as_smt_solver(words: Vec<OsString>) -> Vec<OsString> {
    let own = |word: OsString| -> Option<OsString> {
        let text = word.to_str().unwrap_or_default();
        let milliseconds = text.strip_prefix("--tlimit=");
        match (text, text.strip_prefix("-T:"), milliseconds) {
            ("-smt2" | "-in" | "--incremental" | "--lang" | "smt2" | "smt2.6", ..) => None,
            ("-t", ..) => Some("--timeout".into()),
            (_, Some(seconds), _) => Some(format!("--timeout={seconds}").into()),
            (.., Some(milliseconds)) => Some(format!("--timeout={milliseconds}e-3").into()),
            _ => Some(word),
        }
    };
    ["quabs", "smt"]
        .map(Into::into)
        .into_iter()
        .chain(words.into_iter().skip(1).filter_map(own))
        .collect()
}

/// Exits on a usage error.
pub fn parse() -> Command {
    let mut words: Vec<_> = std::env::args_os().collect();
    // Some clients run programs of fixed names, which links to `quabs` provide.
    let name = words.first().and_then(|program| Path::new(program).file_stem()?.to_str());
    match name {
        Some("qaiger2qcir") => _ = words.splice(1..1, ["convert", "--to", "qcir"].map(Into::into)),
        Some("z3" | "yices-smt2" | "cvc4") => words = as_smt_solver(words),
        _ => {}
    }
    if words.len() <= 1 && std::io::stdin().is_terminal() {
        Arguments::command().arg_required_else_help(true).get_matches_from(&words);
    }
    let Arguments { command, solve } = Arguments::parse_from(words);
    let mut command = command.unwrap_or(Command::Solve(solve));
    let Command::Solve(solve) = &mut command else { return command };
    solve.partial_assignment |= solve.qdo;
    solve.statistics |= solve.verbosity.verbose > 0;
    if solve.cert.take_if(|path| *path == Path::new("-")).is_some() {
        solve.print_certificate = true;
        if solve.json || solve.all {
            let message = "`--cert -` cannot share standard output with `--json` or `--all`";
            Arguments::command().error(clap::error::ErrorKind::ArgumentConflict, message).exit();
        }
    }
    command
}
