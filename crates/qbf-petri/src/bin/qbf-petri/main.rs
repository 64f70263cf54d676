//! The `qbf-petri` command.

mod arguments;

use std::num::NonZeroUsize;

use clap::{CommandFactory, Parser};
use qbf_petri::{Error, Game, Limits, Memory, Outcome, Refutation, Strategy};
use qbf_program::arguments::print_completions;
use qbf_program::deadline::Deadline;
use qbf_program::output::{self, Output};
use qbf_program::{Result, status, streams};
use qcir_parse::Formula;

use crate::arguments::{Command, Problem, Solve};

fn main() {
    let command = Command::parse();
    qbf_program::run_synthesis(
        || run(command),
        |error| {
            matches!(
                error.downcast_ref(),
                Some(Error::Stopped | Error::OutOfMemory | Error::Undecided(_))
            )
        },
    )
}

fn run(command: Command) -> Result<i32> {
    match command {
        Command::Solve(arguments) => return arguments.run(),
        Command::Encode { problem, output, timeout } => {
            let [output] = output::prepare(&[&problem.game], [(output.as_deref(), output::QCIR)])?;
            let deadline = Deadline::after(timeout);
            let formula = deadline.run(move || problem.encode(deadline))?.ok_or(Error::Stopped)?;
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
    fn read(&self, deadline: Deadline) -> Result<(Game, Limits)> {
        let game = Game::from_path(&self.game).map_err(|error| self.blame(error))?;
        let mut limits = Limits::default();
        limits.steps = self.steps.map(NonZeroUsize::get).or(game.suggested_steps());
        limits.memory = self.copies.or(game.suggested_memory());
        limits.solver.timeout = deadline.left();
        Ok((game, limits))
    }

    fn encode(&self, deadline: Deadline) -> Result<Formula> {
        let (game, limits) = self.read(deadline)?;
        let (Some(steps), Some(memory)) = (limits.steps, limits.memory) else {
            let kind = clap::error::ErrorKind::MissingRequiredArgument;
            Command::command().error(kind, "encode needs both bounds, -n and -b").exit()
        };
        let formula = qbf_petri::encode_with(&game, steps, memory, &limits.solver);
        formula.map_err(|error| self.blame(error))
    }

    fn blame(&self, error: Error) -> qbf_program::Error {
        match error {
            Error::Read(error) => error.into(),
            Error::Stopped | Error::OutOfMemory | Error::Undecided(_) => error.into(),
            _ => format!("{}: {error}", self.game.display()).into(),
        }
    }
}

/// All that `solve` has to write. It is made before any is written, so that the time limit covers
/// counterexamples and drawings too.
struct Answer {
    status: i32,
    report: String,
    files: Vec<(Output, String)>,
}

impl Solve {
    fn run(self) -> Result<i32> {
        self.verbosity.start_logging();
        let wanted = [
            (self.strategy.as_deref(), &["apt"][..]),
            (self.dot.as_deref(), output::DOT),
            (self.svg.as_deref(), &["svg"]),
        ];
        let outputs = output::prepare(&[&self.problem.game], wanted)?;
        let deadline = Deadline::after(self.solving.timeout);
        let answer = deadline.run(move || self.answer(outputs, deadline))?.ok_or(Error::Stopped)?;
        for (file, text) in answer.files {
            file.write(|out| out.write_all(text.as_bytes()))?;
        }
        streams::print(|out| out.write_all(answer.report.as_bytes()))?;
        Ok(answer.status)
    }

    fn answer(&self, [net, dot, svg]: [Option<Output>; 3], deadline: Deadline) -> Result<Answer> {
        let (game, mut limits) = self.problem.read(deadline)?;
        limits.solver.threads = self.solving.threads.get();
        let mut files = Vec::new();
        let (status, report) =
            match qbf_petri::solve(&game, &limits).map_err(|error| self.problem.blame(error))? {
                Outcome::Winning(strategy) => {
                    files.extend(net.map(|file| (file, strategy.to_apt())));
                    files.extend(dot.map(|file| (file, strategy.to_dot())));
                    files.extend(svg.map(|file| (file, strategy.to_svg())));
                    (status::TRUE, self.describe_win(&strategy)?)
                }
                Outcome::Losing(refutation) => {
                    files.extend(dot.map(|file| (file, game.to_dot())));
                    files.extend(svg.map(|file| (file, game.to_svg())));
                    (status::FALSE, self.describe_loss(&refutation)?)
                }
            };
        Ok(Answer { status, report, files })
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
