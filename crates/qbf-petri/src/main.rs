//! The `qbf-petri` command.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{CommandFactory, Parser};
use qbf_petri::{Ban, Game, Limits, Memory, Outcome, Refutation, Strategy};
use qbf_program::arguments::{Solving, Verbosity, print_completions};
use qbf_program::output::{self, Output};
use qbf_program::{Result, status, streams};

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
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    verbosity: Verbosity,
}

fn main() {
    let command = Command::parse();
    qbf_program::run_synthesis(
        || run(command),
        |error| matches!(error.downcast_ref(), Some(qbf_petri::Error::Stopped)),
    )
}

fn run(command: Command) -> Result<i32> {
    match command {
        Command::Solve(arguments) => return arguments.run(),
        Command::Encode { problem, output } => {
            let [output] = output::prepare(&[&problem.game], [(output.as_deref(), output::QCIR)])?;
            let (game, limits) = problem.read()?;
            let (Some(steps), Some(memory)) = (limits.steps, limits.memory) else {
                let kind = clap::error::ErrorKind::MissingRequiredArgument;
                Command::command().error(kind, "encode needs both bounds, -n and -b").exit()
            };
            let formula =
                qbf_petri::encode(&game, steps, memory).map_err(|error| problem.blame(error))?;
            output.unwrap_or_default().write(|out| qcir_parse::write::named_qcir(&formula, out))?;
        }
        Command::Generate { family, parameters, output } => {
            let [output] = output::prepare(&[], [(output.as_deref(), &["apt"])])?;
            let text = qbf_petri::generate(&family, &parameters)?.to_apt();
            output.unwrap_or_default().write(|out| out.write_all(text.as_bytes()))?;
        }
        Command::Completions { shell } => print_completions(shell, Command::command())?,
    }
    Ok(0)
}

impl Problem {
    fn read(&self) -> Result<(Game, Limits)> {
        let game = Game::from_apt(&qcir_parse::bytes::read(&self.game, usize::MAX)?)
            .map_err(|error| self.blame(error))?;
        for warning in game.warnings() {
            streams::warn(format_args!("{}: {warning}", self.game.display()));
        }
        let mut limits = Limits::default();
        limits.steps = self.steps.map(NonZeroUsize::get).or(game.suggested_steps());
        limits.memory = self.copies.or(game.suggested_memory());
        Ok((game, limits))
    }

    fn blame(&self, error: qbf_petri::Error) -> qbf_program::Error {
        match error {
            qbf_petri::Error::Read(error) => error.in_file(&self.game).into(),
            qbf_petri::Error::Stopped => error.into(),
            _ => format!("{}: {error}", self.game.display()).into(),
        }
    }
}

impl Solve {
    fn run(&self) -> Result<i32> {
        self.verbosity.start_logging();
        let wanted = [
            (self.strategy.as_deref(), &["apt"][..]),
            (self.dot.as_deref(), output::DOT),
            (self.svg.as_deref(), &["svg"]),
        ];
        let [net, dot, svg] = output::prepare(&[&self.problem.game], wanted)?;
        let (game, mut limits) = self.problem.read()?;
        limits.solver.timeout = self.solving.timeout;
        limits.solver.threads = self.solving.threads.get();
        let save = |file: Option<Output>, text: &dyn Fn() -> String| {
            file.map_or(Ok(()), |file| file.write(|out| out.write_all(text().as_bytes())))
        };
        let (status, report) =
            match qbf_petri::solve(&game, &limits).map_err(|error| self.problem.blame(error))? {
                Outcome::Winning(strategy) => {
                    save(net, &|| strategy.to_apt())?;
                    save(dot, &|| strategy.to_dot())?;
                    save(svg, &|| strategy.to_svg())?;
                    (status::TRUE, self.describe_win(&strategy)?)
                }
                Outcome::Losing(refutation) => {
                    save(dot, &|| game.to_dot())?;
                    save(svg, &|| game.to_svg())?;
                    (status::FALSE, self.describe_loss(&refutation)?)
                }
            };
        streams::print(|out| out.write_all(report.as_bytes()))?;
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
