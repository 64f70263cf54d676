//! The `qbf-petri` command.

use std::error::Error;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::{CommandFactory, Parser};
use qbf_petri::{Ban, Game, Limits, Memory, Outcome, Refutation, Strategy};

const REALIZABLE: u8 = 10;
const NONE: u8 = 20;
const GAVE_UP: u8 = 30;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// Solves safety Petri games by bounded synthesis with QBF
#[derive(Parser)]
#[command(
    name = "qbf-petri",
    version,
    after_help = "Exit status of solve: 10 realizable, 20 no strategy, 30 gave up, 1 error, 2 usage."
)]
enum Command {
    /// Find a winning strategy, or counterexamples. Bounds that are not given rise by themselves
    Solve(Solve),
    /// Write the formula for two bounds, as QCIR
    Encode {
        #[command(flatten)]
        problem: Problem,
        /// Write here [default: standard output]
        #[arg(short, long, value_name = "OUT.qcir")]
        output: Option<PathBuf>,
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
struct Problem {
    /// A safety game in ADAM's .apt format, or - for standard input
    game: PathBuf,
    /// The markings in a simulated run; a run of k firings needs k + 2
    #[arg(short = 'n', long)]
    steps: Option<NonZeroUsize>,
    /// Memory: 0 or 1 for none, K for at most K copies of a place, or `exact`
    #[arg(short = 'b', long)]
    copies: Option<Memory>,
}

#[derive(clap::Args)]
struct Solve {
    #[command(flatten)]
    problem: Problem,
    /// Write the winning strategy as a net
    #[arg(long, value_name = "OUT.apt")]
    strategy: Option<PathBuf>,
    /// Draw the strategy for Graphviz; the game, if there is none
    #[arg(long, value_name = "OUT.dot")]
    dot: Option<PathBuf>,
    /// Draw the strategy; the game, if there is none
    #[arg(long, value_name = "OUT.svg")]
    svg: Option<PathBuf>,
    /// Show how the strategy fares that forbids just these
    #[arg(long, value_name = "[PLACE:]TRANSITION,...", value_delimiter = ',')]
    forbid: Option<Vec<Ban>>,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = |text: &str| -> Result<_> { Ok(Duration::try_from_secs_f64(text.parse()?)?) })]
    timeout: Option<Duration>,
    /// The most threads for the QBF solver
    #[arg(long, value_name = "N", default_value = "1")]
    threads: NonZeroUsize,
}

fn main() -> ExitCode {
    ExitCode::from(run(Command::parse()).unwrap_or_else(|error| {
        if let Some(qbf_petri::Error::Stopped) = error.downcast_ref() {
            _ = writeln!(io::stdout(), "UNKNOWN\n{error}");
            return GAVE_UP;
        }
        if error
            .downcast_ref()
            .is_none_or(|error: &io::Error| error.kind() != io::ErrorKind::BrokenPipe)
        {
            eprintln!("error: {error:#}");
        }
        1
    }))
}

fn run(command: Command) -> Result<u8> {
    match command {
        Command::Solve(arguments) => return arguments.run(),
        Command::Encode { problem, output } => {
            let (game, limits) = problem.read(&[&output])?;
            let (Some(steps), Some(memory)) = (limits.steps, limits.memory) else {
                let kind = clap::error::ErrorKind::MissingRequiredArgument;
                Command::command().error(kind, "encode needs both bounds, -n and -b").exit()
            };
            let formula =
                qbf_petri::encode(&game, steps, memory).map_err(|error| problem.blame(error))?;
            write(output.as_deref(), |out| qcir_parse::write::named_qcir(&formula, out))?;
        }
        Command::Generate { family, parameters, output } => {
            let text = qbf_petri::generate(&family, &parameters)?.to_apt();
            write(output.as_deref(), |out| out.write_all(text.as_bytes()))?;
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "qbf-petri", &mut script);
            write(None, |out| out.write_all(&script))?;
        }
    }
    Ok(0)
}

impl Problem {
    /// Also makes sure, before any long work, that the outputs can be written.
    fn read(&self, outputs: &[&Option<PathBuf>]) -> Result<(Game, Limits)> {
        let game = Game::from_apt(&qcir_parse::read_bytes(&self.game)?)
            .map_err(|error| self.blame(error))?;
        for warning in game.warnings() {
            eprintln!("warning: {}: {warning}", self.game.display());
        }
        for path in outputs.iter().copied().flatten().filter(|path| *path != Path::new("-")) {
            if path
                .canonicalize()
                .is_ok_and(|path| self.game.canonicalize().is_ok_and(|game| game == path))
            {
                return Err(format!("{} would replace the game", path.display()).into());
            }
            qcir_parse::AtomicFile::create(path).map_err(|error| unwritable(path, &error))?;
        }
        let mut limits = Limits::default();
        limits.steps = self.steps.map(NonZeroUsize::get).or(game.suggested_steps());
        limits.memory = self.copies.or(game.suggested_memory());
        Ok((game, limits))
    }

    fn blame(&self, error: qbf_petri::Error) -> Box<dyn Error + Send + Sync> {
        match error {
            qbf_petri::Error::Read(error) => error.in_file(&self.game).into(),
            qbf_petri::Error::Stopped => error.into(),
            _ => format!("{}: {error}", self.game.display()).into(),
        }
    }
}

impl Solve {
    fn run(&self) -> Result<u8> {
        let (game, mut limits) = self.problem.read(&[&self.strategy, &self.dot, &self.svg])?;
        limits.solver.timeout = self.timeout;
        limits.solver.threads = self.threads.get();
        let save = |path: &Option<PathBuf>, text: &dyn Fn() -> String| {
            path.as_deref()
                .map_or(Ok(()), |path| write(Some(path), |out| out.write_all(text().as_bytes())))
        };
        let (status, report) =
            match qbf_petri::solve(&game, &limits).map_err(|error| self.problem.blame(error))? {
                Outcome::Winning(strategy) => {
                    save(&self.strategy, &|| strategy.to_apt())?;
                    save(&self.dot, &|| strategy.to_dot())?;
                    save(&self.svg, &|| strategy.to_svg())?;
                    (REALIZABLE, self.describe_win(&strategy)?)
                }
                Outcome::Losing(refutation) => {
                    save(&self.dot, &|| game.to_dot())?;
                    save(&self.svg, &|| game.to_svg())?;
                    (NONE, self.describe_loss(&refutation)?)
                }
            };
        write(None, |out| out.write_all(report.as_bytes()))?;
        Ok(status)
    }

    fn describe_win(&self, strategy: &Strategy) -> Result<String> {
        let (steps, memory, markings) = (strategy.steps(), strategy.memory(), strategy.markings());
        let mut text = format!(
            "REALIZABLE\nFound with -n {steps} -b {memory}, and verified on all {markings} reachable markings.\n\n{strategy}"
        );
        if let Some(bans) = &self.forbid {
            text += &match strategy.counterexample(bans)? {
                Some(run) => format!("\nThe strategy that you named fails:\n{run}\n"),
                None => "\nThe strategy that you named wins too.\n".into(),
            };
        }
        Ok(text)
    }

    fn describe_loss(&self, refutation: &Refutation) -> Result<String> {
        let (steps, memory) = (refutation.steps(), refutation.memory());
        let mut text = if refutation.is_final() {
            "UNREALIZABLE\nNo strategy wins, whatever the bounds. This is final.\n".to_owned()
        } else {
            let advice = match (refutation.holds_for_all_steps(), memory) {
                (true, _) => "A larger -n cannot help, but more memory may.",
                (false, Memory::Exact) => "A larger -n may help, or -b K if runs go on for ever.",
                (false, _) => "A larger -n may help.",
            };
            format!(
                "NO STRATEGY WITHIN THE BOUNDS\nNone wins with -n {steps} -b {memory}. {advice}\n"
            )
        };
        let runs = match &self.forbid {
            Some(bans) => vec![refutation.counterexample(bans)?],
            None => refutation.counterexamples()?,
        };
        text.extend(runs.iter().map(|run| format!("\n{run}\n")));
        Ok(text)
    }
}

/// Writes a file atomically, or standard output for `None` and `-`.
fn write(
    path: Option<&Path>,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    if let Some(path) = path.filter(|path| *path != Path::new("-")) {
        return Ok(qcir_parse::write_atomically(path, content)
            .map_err(|error| unwritable(path, &error))?);
    }
    let mut out = io::BufWriter::new(io::stdout());
    Ok(content(&mut out).and_then(|()| out.flush())?)
}

fn unwritable(path: &Path, error: &io::Error) -> String {
    format!("cannot write {}: {error}", path.display())
}
