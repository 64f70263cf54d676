//! The `qbf-synth` command.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::mpsc;
use std::time::Duration;

use clap::{CommandFactory, Parser, ValueEnum};
use qbf_core::Options;
use qbf_program::arguments::{Solving, Verbosity, print_completions};
use qbf_program::output::{self, Output};
use qbf_program::{Result, status, streams};
use qbf_synth::{Automaton, Controller, Form, SafetyGame, Semantics};
use qcir_parse::Formula;

/// Synthesises verified controllers with QBF
#[derive(Parser)]
#[command(
    name = "qbf-synth",
    version,
    after_help = "Exit status: 10 realizable, 20 no controller, 30 gave up, 1 error, 2 usage."
)]
enum Command {
    /// Decide a safety game in SYNTCOMP's AIGER format
    Safety {
        #[command(flatten)]
        job: Job,
        /// The form of the formula that --emit writes
        #[arg(long, value_enum, default_value = "direct", requires = "emit")]
        form: FormName,
    },
    /// Find a smallest machine for an automaton in the HOA format
    ///
    /// A Büchi automaton gives the words to avoid: translate the negated specification.
    Bounded {
        #[command(flatten)]
        job: Job,
        /// Outputs depend on the state alone, and not on the current inputs too
        #[arg(long)]
        moore: bool,
        /// The most states to try; with --emit, the formula's states
        #[arg(long, value_name = "K", default_value = "8")]
        states: NonZeroUsize,
        /// The propositions that the machine sets [default: those of `controllable-AP`]
        #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
        outputs: Option<Vec<String>>,
    },
    /// Find a shallowest tree model of a safety game (a reconstruction)
    Tree {
        #[command(flatten)]
        job: Job,
        /// The greatest depth to try; with --emit, the formula's depth
        #[arg(long, value_name = "K", default_value = "8")]
        depth: NonZeroUsize,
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
struct Job {
    /// The specification, or - for standard input
    spec: PathBuf,
    /// Write the controller here: binary AIGER for .aig, Verilog for .v, otherwise text AIGER [default: standard output]
    #[arg(short, long, value_name = "CONTROLLER.aag")]
    output: Option<PathBuf>,
    /// Write the formula here, or to standard output for -, and do not solve it
    #[arg(long, value_name = "OUT.qcir", conflicts_with = "output")]
    emit: Option<PathBuf>,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    verbosity: Verbosity,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormName {
    Direct,
    Skolem,
    Herbrand,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// A safety game, as AIGER
    Game,
    /// An automaton, as HOA
    Automaton,
}

enum Answer {
    Realizable(Controller, String),
    None(String),
    Formula(Formula),
}

fn main() {
    let command = Command::parse();
    qbf_program::run_synthesis(
        || run(command),
        |error| {
            matches!(
                error.downcast_ref(),
                Some(qbf_synth::Error::Stopped | qbf_synth::Error::TooLarge(_))
            )
        },
    )
}

fn run(command: Command) -> Result<i32> {
    match command {
        Command::Safety { job, form } => {
            let (output, game) = (job.start()?, job.game()?);
            let form = match form {
                FormName::Direct => Form::Direct,
                FormName::Skolem => Form::Skolem,
                FormName::Herbrand => Form::Herbrand,
            };
            job.answer(&output, move |emit, options| {
                let answer = if emit {
                    game.region_formula(form, options)?.map(Answer::Formula)
                } else {
                    game.synthesize(options)?
                        .map(|found| Answer::Realizable(found, "A controller".into()))
                };
                let none = "UNREALIZABLE\nThe environment can force the error. This is final.";
                Ok(answer.unwrap_or_else(|| Answer::None(none.into())))
            })
        }
        Command::Bounded { job, moore, states, outputs } => {
            let output = job.start()?;
            let automaton = job.read(|bytes| Automaton::from_hoa(bytes, outputs.as_deref()))?;
            if automaton.is_negated() {
                streams::note(
                    "note: the words of this Büchi automaton are taken as those to avoid",
                );
            }
            let semantics = if moore { Semantics::Moore } else { Semantics::Mealy };
            job.answer(&output, move |emit, options| {
                if emit {
                    return Ok(Answer::Formula(automaton.formula(semantics, states.get())?));
                }
                Ok(match automaton.synthesize(semantics, states.get(), options)? {
                    Some((states, found)) => Answer::Realizable(
                        found,
                        format!("A smallest {semantics:?} machine (states: {states})"),
                    ),
                    None => none_within(
                        &format!("{semantics:?} machine with up to {states} states"),
                        "--states",
                    ),
                })
            })
        }
        Command::Tree { job, depth } => {
            let (output, game) = (job.start()?, job.game()?);
            job.answer(&output, move |emit, options| {
                if emit {
                    return Ok(Answer::Formula(game.tree_formula(depth.get())?));
                }
                Ok(match game.synthesize_tree(depth.get(), options)? {
                    Some((depth, found)) => {
                        Answer::Realizable(found, format!("A tree model of depth {depth}"))
                    }
                    None => none_within(&format!("tree model of depth up to {depth}"), "--depth"),
                })
            })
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

fn none_within(what: &str, flag: &str) -> Answer {
    Answer::None(format!(
        "NO CONTROLLER WITHIN THE BOUND\nThere is no {what}; a larger {flag} may find one."
    ))
}

impl Job {
    /// Returns where the formula or the controller goes.
    fn start(&self) -> Result<Output> {
        self.verbosity.start_logging();
        let wanted =
            [(self.emit.as_deref(), output::QCIR), (self.output.as_deref(), output::CIRCUIT)];
        let [formula, controller] = output::prepare(&[&self.spec], wanted)?;
        Ok(formula.or(controller).unwrap_or_default())
    }

    fn read<T>(
        &self,
        parse: impl Fn(&[u8]) -> std::result::Result<T, qbf_synth::Error>,
    ) -> Result<T> {
        parse(&qcir_parse::read_bytes(&self.spec)?).map_err(|error| match error {
            qbf_synth::Error::Read(error) => error.in_file(&self.spec).into(),
            other => format!("{}: {other}", self.spec.display()).into(),
        })
    }

    fn game(&self) -> Result<SafetyGame> {
        let game = self.read(SafetyGame::from_aiger)?;
        if game.control_count() == 0 {
            streams::warn("no input's name starts with `controllable_`, so the system has no say");
        }
        Ok(game)
    }

    /// Runs `work` on a thread of its own, since one step on decision diagrams cannot be stopped.
    fn answer(
        &self,
        output: &Output,
        work: impl FnOnce(bool, &Options) -> Result<Answer> + Send + 'static,
    ) -> Result<i32> {
        let mut options = Options::default();
        options.threads = self.solving.threads.get();
        let (emit, (sender, receiver)) = (self.emit.is_some(), mpsc::channel());
        std::thread::spawn(move || _ = sender.send(work(emit, &options)));
        let answer = match receiver.recv_timeout(self.solving.timeout.unwrap_or(Duration::MAX)) {
            Err(mpsc::RecvTimeoutError::Timeout) => return Err(qbf_synth::Error::Stopped.into()),
            received => received??,
        };
        match answer {
            Answer::Formula(formula) => {
                output.write(|out| qcir_parse::write::named_qcir(&formula, out)).map(|()| 0)
            }
            Answer::None(text) => {
                streams::print(|out| writeln!(out, "{text}")).map(|()| status::FALSE)
            }
            Answer::Realizable(controller, what) => {
                streams::print(|out| writeln!(out, "REALIZABLE"))?;
                output.write_circuit(controller.aiger().as_bytes(), "controller")?;
                let (gates, latches) = (controller.gate_count(), controller.latch_count());
                let summary = format!(
                    "{what} was found and verified. Latches: {latches}, AND gates: {gates}."
                );
                // SYNTCOMP's scripts expect nothing but the circuit after the verdict.
                if output.is_standard() {
                    streams::note(summary);
                } else {
                    streams::print(|out| writeln!(out, "{summary}"))?;
                }
                Ok(status::TRUE)
            }
        }
    }
}
