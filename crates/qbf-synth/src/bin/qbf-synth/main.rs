//! The `qbf-synth` command.

mod answer;
mod arguments;

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::mpsc::{self, Sender};

use clap::{CommandFactory, Parser};
use qbf_core::Options;
use qbf_program::arguments::print_completions;
use qbf_program::deadline::Deadline;
use qbf_program::streams;
use qbf_synth::{Automaton, Error, Form, Reading, SafetyGame, Search, Semantics, Verdict};

use crate::answer::{Answer, Outputs};
use crate::arguments::{Bounded, Command, FormName, Job, Kind, Machine, ReadingName};

/// The states or the depth of the formula that `--emit` writes, unless an option gives them.
const EMITTED_SIZE: usize = 8;

/// What the environment forces in a safety game.
const ERROR: &str = "the error";
const LOST: Answer = Answer::Unrealizable(ERROR, None);

fn main() {
    let command = Command::parse();
    qbf_program::run_synthesis(
        || run(command),
        |error| {
            matches!(
                error.downcast_ref(),
                Some(Error::Stopped | Error::OutOfMemory | Error::TooLarge(_))
            )
        },
    )
}

fn run(command: Command) -> qbf_program::Result<i32> {
    match command {
        Command::Safety { job, form, counter } => {
            let wants_strategy = counter.counter_strategy.is_some();
            Task::run(job, counter.counter_strategy.as_deref(), move |task| {
                task.safety(form, wants_strategy)
            })
        }
        Command::Bounded(Bounded { job, machine, counter }) => {
            Task::run(job, counter.counter_strategy.as_deref(), |task| task.bounded(machine))
        }
        Command::Tree { job, depth } => {
            Task::run(job, None, move |task| task.tree(depth.map(NonZeroUsize::get)))
        }
        Command::Generate { kind, family, parameters } => {
            let text = match kind {
                Kind::Game => SafetyGame::generate(&family, &parameters)?.to_aiger(),
                Kind::Automaton => Automaton::generate_hoa(&family, &parameters)?,
            };
            streams::print(|out| out.write_all(text.as_bytes())).map(|()| 0)
        }
        Command::Completions { shell } => print_completions(shell, Command::command()).map(|()| 0),
    }
}

/// The part of a job that the time limit covers: all but the writing of its answer.
struct Task {
    job: Job,
    deadline: Deadline,
    /// Takes an answer that stands if the time runs out before a better one is found.
    known: Sender<Answer>,
}

impl Task {
    fn run(
        job: Job,
        counter_strategy: Option<&Path>,
        work: impl FnOnce(&Self) -> Result<Answer, Error> + Send + 'static,
    ) -> qbf_program::Result<i32> {
        job.verbosity.start_logging();
        let outputs = Outputs::prepare(&job, counter_strategy)?;
        let (deadline, (known, told)) = (Deadline::after(job.solving.timeout), mpsc::channel());
        let task = Self { job, deadline, known };
        let answer = deadline.run(move || {
            work(&task).map_err(|error| match error {
                Error::Invalid(cause) => format!("{}: {cause}", task.job.spec.display()).into(),
                Error::Read(error) => error.into(),
                other => other.into(),
            })
        })?;
        outputs.deliver(answer.or_else(|| told.try_recv().ok()).ok_or(Error::Stopped)?)
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        options.threads = self.job.solving.threads.get();
        options.timeout = self.deadline.left();
        options
    }

    fn game(&self) -> Result<SafetyGame, Error> {
        let game = SafetyGame::from_path(&self.job.spec)?;
        if game.control_count() == 0 {
            streams::warn("no input's name starts with `controllable`, so the system has no say");
        }
        Ok(game)
    }

    fn safety(&self, form: FormName, wants_strategy: bool) -> Result<Answer, Error> {
        let (game, options) = (self.game()?, self.options());
        let form = match form {
            FormName::Direct => Form::Direct,
            FormName::Skolem => Form::Skolem,
            FormName::Herbrand => Form::Herbrand,
        };
        let realizable = |found| Answer::Realizable(found, "A controller".into());
        Ok(if self.job.emit.is_some() {
            game.region_formula(form, &options)?.map_or(LOST, Answer::Formula)
        } else if !wants_strategy {
            game.synthesize(&options)?.map_or(LOST, realizable)
        } else {
            match game.decide(&options)? {
                Verdict::Realizable { controller, .. } => realizable(controller),
                Verdict::Unrealizable { strategy, .. } => {
                    Answer::Unrealizable(ERROR, Some(strategy))
                }
                _ => unreachable!("a safety game has no bound"),
            }
        })
    }

    fn tree(&self, bound: Option<usize>) -> Result<Answer, Error> {
        let (game, options) = (self.game()?, self.options());
        if self.job.emit.is_some() {
            return game.tree_formula(bound.unwrap_or(EMITTED_SIZE)).map(Answer::Formula);
        }
        let realizable =
            |(depth, found)| Answer::Realizable(found, format!("A tree model of depth {depth}"));
        let Some(bound) = bound else {
            return Ok(game.decide_tree(&options)?.map_or(LOST, realizable));
        };
        let none = Answer::NoneWithin(format!("tree model of depth up to {bound}"), "--depth");
        Ok(game.synthesize_tree(bound, &options)?.map_or(none, realizable))
    }

    fn bounded(&self, machine: Machine) -> Result<Answer, Error> {
        let Machine { automaton: reading, moore, states, shrink, mut outputs } = machine;
        // An empty list arrives as one empty name.
        outputs.iter_mut().for_each(|names| names.retain(|name| !name.is_empty()));
        let automaton = Automaton::from_path(&self.job.spec, outputs.as_deref())?;
        let automaton = match reading {
            Some(ReadingName::Specification) => automaton.read_as(Reading::Specification),
            Some(ReadingName::Negation) => automaton.read_as(Reading::Negation),
            None => automaton,
        };
        for name in automaton.free_outputs() {
            let name = qcir_parse::printable(name);
            streams::warn(format_args!("the automaton does not mention the output `{name}`"));
        }
        let semantics = if moore { Semantics::Moore } else { Semantics::Mealy };
        let bound = states.map(NonZeroUsize::get);
        if self.job.emit.is_some() {
            return automaton
                .formula(semantics, bound.unwrap_or(EMITTED_SIZE))
                .map(Answer::Formula);
        }
        let mut search = Search::default();
        (search.max_states, search.shrinking) = (bound, shrink.or(search.shrinking));
        let answer = |verdict| match (verdict, bound) {
            (Verdict::Realizable { controller, states: Some(states), is_smallest, .. }, _) => {
                let smallest = if is_smallest { "smallest " } else { "" };
                let what = format!("A {smallest}{semantics:?} machine (states: {states})");
                Answer::Realizable(controller, what)
            }
            (Verdict::Unrealizable { strategy, .. }, _) => {
                Answer::Unrealizable("a violation", Some(strategy))
            }
            (Verdict::NoneWithinBound, Some(bound)) => {
                let what = format!("{semantics:?} machine with up to {bound} states");
                Answer::NoneWithin(what, "--states")
            }
            _ => unreachable!("a machine has states, and only a bound can be too small"),
        };
        let tell = |verdict: &Verdict| _ = self.known.send(answer(verdict.clone()));
        automaton.decide_and_tell(semantics, search, &self.options(), &tell).map(answer)
    }
}
