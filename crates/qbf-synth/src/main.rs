//! The `qbf-synth` command.

use std::error::Error;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::mpsc;
use std::time::Duration;

use clap::{CommandFactory, Parser, ValueEnum};
use qbf_core::Options;
use qbf_synth::{Automaton, Controller, Form, SafetyGame, Semantics};
use qcir_parse::{AtomicFile, Formula};

const REALIZABLE: u8 = 10;
const NONE: u8 = 20;
const GAVE_UP: u8 = 30;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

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
    /// Write the controller here, as AIGER text [default: standard output]
    #[arg(short, long, value_name = "CONTROLLER.aag", value_parser = text_aiger)]
    output: Option<PathBuf>,
    /// Write the formula here, or to standard output for -, and do not solve it
    #[arg(long, value_name = "OUT.qcir", conflicts_with = "output")]
    emit: Option<PathBuf>,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = |text: &str| -> Result<_> { Ok(Duration::try_from_secs_f64(text.parse()?)?) })]
    timeout: Option<Duration>,
    /// The most threads for the QBF solver
    #[arg(long, value_name = "N", default_value = "1")]
    threads: NonZeroUsize,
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

fn text_aiger(name: &str) -> Result<PathBuf> {
    if name.ends_with(".aig") {
        Err("controllers are AIGER text; use .aag".into())
    } else {
        Ok(name.into())
    }
}

enum Answer {
    Realizable(Controller, String),
    None(String),
    Formula(Formula),
}

fn main() -> ExitCode {
    ExitCode::from(run(Command::parse()).unwrap_or_else(|error| {
        if let Some(qbf_synth::Error::Stopped | qbf_synth::Error::TooLarge(_)) =
            error.downcast_ref()
        {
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
        Command::Safety { job, form } => {
            let game = job.game()?;
            let form = match form {
                FormName::Direct => Form::Direct,
                FormName::Skolem => Form::Skolem,
                FormName::Herbrand => Form::Herbrand,
            };
            job.answer(move |emit, options| {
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
            let automaton = job.read(|bytes| Automaton::from_hoa(bytes, outputs.as_deref()))?;
            if automaton.is_negated() {
                eprintln!("note: the words of this Büchi automaton are taken as those to avoid");
            }
            let semantics = if moore { Semantics::Moore } else { Semantics::Mealy };
            job.answer(move |emit, options| {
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
            let game = job.game()?;
            job.answer(move |emit, options| {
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
            io::stdout().write_all(text.as_bytes())?;
            Ok(0)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "qbf-synth", &mut script);
            io::stdout().write_all(&script)?;
            Ok(0)
        }
    }
}

fn none_within(what: &str, flag: &str) -> Answer {
    Answer::None(format!(
        "NO CONTROLLER WITHIN THE BOUND\nThere is no {what}; a larger {flag} may find one."
    ))
}

impl Job {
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
            eprintln!(
                "warning: no input's name starts with `controllable_`, so the system has no say"
            );
        }
        Ok(game)
    }

    /// Runs `work` on a thread of its own, since one step on decision diagrams cannot be stopped.
    fn answer(
        &self,
        work: impl FnOnce(bool, &Options) -> Result<Answer> + Send + 'static,
    ) -> Result<u8> {
        let target =
            self.emit.as_deref().or(self.output.as_deref()).filter(|path| *path != Path::new("-"));
        let unwritable =
            |error| format!("cannot write {}: {error}", target.unwrap_or(Path::new("-")).display());
        if target.is_some_and(|path| {
            path.canonicalize()
                .is_ok_and(|path| self.spec.canonicalize().is_ok_and(|spec| spec == path))
        }) {
            return Err("the output would replace the specification".into());
        }
        // Fail now, and not after the work; but leave no file about if that is interrupted.
        target.map(AtomicFile::create).transpose().map_err(unwritable)?;

        let mut options = Options::default();
        options.threads = self.threads.get();
        let (emit, (sender, receiver)) = (self.emit.is_some(), mpsc::channel());
        std::thread::spawn(move || _ = sender.send(work(emit, &options)));
        let answer = match receiver.recv_timeout(self.timeout.unwrap_or(Duration::MAX)) {
            Err(mpsc::RecvTimeoutError::Timeout) => return Err(qbf_synth::Error::Stopped.into()),
            received => received??,
        };
        let deliver = |content: &dyn Fn(&mut dyn Write) -> io::Result<()>| -> Result<()> {
            match target {
                Some(path) => Ok(qcir_parse::write_atomically(path, content).map_err(unwritable)?),
                None => {
                    let mut out = io::BufWriter::new(io::stdout());
                    Ok(content(&mut out).and_then(|()| out.flush())?)
                }
            }
        };
        match answer {
            Answer::Formula(formula) => {
                deliver(&|out| qcir_parse::write::named_qcir(&formula, out)).map(|()| 0)
            }
            Answer::None(text) => Ok(writeln!(io::stdout(), "{text}").map(|()| NONE)?),
            Answer::Realizable(controller, what) => {
                writeln!(io::stdout(), "REALIZABLE")?;
                deliver(&|out| out.write_all(controller.aiger().as_bytes()))?;
                let (gates, latches) = (controller.gate_count(), controller.latch_count());
                let summary = format!(
                    "{what} was found and verified. Latches: {latches}, AND gates: {gates}."
                );
                // SYNTCOMP's scripts expect nothing but the circuit after the verdict.
                if target.is_some() {
                    writeln!(io::stdout(), "{summary}")?
                } else {
                    eprintln!("{summary}")
                }
                Ok(REALIZABLE)
            }
        }
    }
}
