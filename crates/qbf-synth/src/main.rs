//! The `qbf-synth` command.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;

use clap::{CommandFactory, Parser, ValueEnum};
use qbf_core::Options;
use qbf_program::arguments::{Solving, Verbosity, print_completions, seconds};
use qbf_program::output::{self, Output};
use qbf_program::{Result, signals, status, streams};
use qbf_synth::{Automaton, Controller, Form, Reading, SafetyGame, Search, Semantics, Verdict};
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
        #[command(flatten)]
        counter: Counter,
    },
    /// Find a small machine for an automaton in the HOA format, or show that there is none
    ///
    /// A .ehoa file, or one with co-Büchi acceptance, holds the specification. Any other gives the
    /// words to avoid, unless --automaton says otherwise.
    Bounded(Bounded),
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
struct Bounded {
    #[command(flatten)]
    job: Job,
    /// What the words of the automaton are [default: by the file's name and acceptance]
    #[arg(long, value_enum, value_name = "READING")]
    automaton: Option<ReadingName>,
    /// Outputs depend on the state alone, and not on the current inputs too
    #[arg(long)]
    moore: bool,
    /// The most states to try; with --emit, the formula's states [default: 8, but no bound for .ehoa or --automaton specification]
    #[arg(long, value_name = "K")]
    states: Option<NonZeroUsize>,
    /// How long to look for a smaller machine once one is known [default: until it is smallest, but 1 for .ehoa or --automaton specification]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, conflicts_with = "emit")]
    shrink: Option<Duration>,
    /// The propositions that the machine sets [default: those of `controllable-AP`]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    outputs: Option<Vec<String>>,
    #[command(flatten)]
    counter: Counter,
}

#[derive(clap::Args)]
struct Counter {
    /// If the environment wins, write its verified strategy here, in the formats of --output
    #[arg(long, value_name = "STRATEGY.aag", conflicts_with = "emit")]
    counter_strategy: Option<PathBuf>,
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
enum ReadingName {
    /// The words that the machine may produce
    Specification,
    /// The words that it must avoid
    Negation,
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
    /// With what the environment can force, and how.
    Unrealizable(&'static str, Option<Controller>),
    None(String),
    Formula(Formula),
}

/// Where the results go.
struct Outputs {
    /// For the formula or the controller.
    main: Output,
    counter_strategy: Option<Output>,
}

const DEFAULT_STATES: usize = 8;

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
        Command::Safety { job, form, counter } => {
            let (output, game) = (job.start(counter.counter_strategy.as_deref())?, job.game()?);
            let form = match form {
                FormName::Direct => Form::Direct,
                FormName::Skolem => Form::Skolem,
                FormName::Herbrand => Form::Herbrand,
            };
            job.answer(&output, Duration::ZERO, move |emit, options| {
                let realizable = |found| Answer::Realizable(found, "A controller".into());
                let lost = |strategy| Answer::Unrealizable("the error", strategy);
                Ok(if emit {
                    game.region_formula(form, options)?.map_or(lost(None), Answer::Formula)
                } else if counter.counter_strategy.is_none() {
                    game.synthesize(options)?.map_or(lost(None), realizable)
                } else {
                    match game.decide(options)? {
                        Verdict::Realizable { controller, .. } => realizable(controller),
                        Verdict::Unrealizable { strategy, .. } => lost(Some(strategy)),
                        _ => unreachable!("a safety game has no bound"),
                    }
                })
            })
        }
        Command::Bounded(bounded) => bounded.run(),
        Command::Tree { job, depth } => {
            let (output, game) = (job.start(None)?, job.game()?);
            job.answer(&output, Duration::ZERO, move |emit, options| {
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

impl Bounded {
    fn run(self) -> Result<i32> {
        let Self { job, automaton, moore, states, shrink, mut outputs, counter } = self;
        let output = job.start(counter.counter_strategy.as_deref())?;
        // An empty list arrives as one empty name.
        outputs.iter_mut().for_each(|names| names.retain(|name| !name.is_empty()));
        let reading = match automaton {
            Some(ReadingName::Specification) => Some(Reading::Specification),
            Some(ReadingName::Negation) => Some(Reading::Negation),
            None => is_ehoa(&job.spec).then_some(Reading::Specification),
        };
        let mut automaton = job.read(|bytes| Automaton::from_hoa(bytes, outputs.as_deref()))?;
        if let Some(reading) = reading {
            automaton = automaton.read_as(reading);
        }
        streams::note(match automaton.is_negated() {
            true => {
                "note: the words of this automaton are taken as those to avoid (--automaton negation)"
            }
            false => {
                "note: this automaton is taken as the specification itself (--automaton specification)"
            }
        });
        for name in automaton.free_outputs() {
            let name = qcir_parse::printable(name);
            streams::warn(format_args!("the automaton does not mention the output `{name}`"));
        }

        let mut search = Search::default();
        if reading != Some(Reading::Specification) {
            (search.max_states, search.shrinking) = (Some(DEFAULT_STATES), None);
        }
        search.max_states = states.map(NonZeroUsize::get).or(search.max_states);
        search.shrinking = shrink.or(search.shrinking);
        let bound = search.max_states.unwrap_or(DEFAULT_STATES);
        let semantics = if moore { Semantics::Moore } else { Semantics::Mealy };
        // A search that runs out of time may have an answer to hand in, so it gets a moment.
        let grace = if job.emit.is_some() { Duration::ZERO } else { signals::GRACE };
        job.answer(&output, grace, move |emit, options| {
            if emit {
                return Ok(Answer::Formula(automaton.formula(semantics, bound)?));
            }
            Ok(match automaton.decide(semantics, search, options)? {
                Verdict::Realizable { controller, states: Some(states), is_smallest, .. } => {
                    let smallest = if is_smallest { "smallest " } else { "" };
                    Answer::Realizable(
                        controller,
                        format!("A {smallest}{semantics:?} machine (states: {states})"),
                    )
                }
                Verdict::Unrealizable { strategy, .. } => {
                    Answer::Unrealizable("a violation", Some(strategy))
                }
                _ => none_within(
                    &format!("{semantics:?} machine with up to {bound} states"),
                    "--states",
                ),
            })
        })
    }
}

/// Whether the name ends in `.ehoa`, perhaps before the suffix of a compression.
fn is_ehoa(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let mut suffixes = name.split('.').skip(1).collect::<Vec<_>>().into_iter().rev();
    let is_packing = |suffix: &&str| ["gz", "xz", "lzma", "bz2", "zst", "zstd"].contains(suffix);
    suffixes.find(|suffix| !is_packing(suffix)) == Some("ehoa")
}

/// Writes a circuit that follows its verdict, and says what it is.
fn deliver(output: &Output, circuit: &Controller, module: &str, what: &str) -> Result<()> {
    output.write_circuit(circuit.aiger().as_bytes(), module)?;
    let (gates, latches) = (circuit.gate_count(), circuit.latch_count());
    let summary = format!("{what} was found and verified. Latches: {latches}, AND gates: {gates}.");
    // SYNTCOMP's scripts expect nothing but the circuit after the verdict.
    if output.is_standard() {
        streams::note(summary);
        return Ok(());
    }
    streams::print(|out| writeln!(out, "{summary}"))
}

impl Job {
    fn start(&self, counter_strategy: Option<&Path>) -> Result<Outputs> {
        self.verbosity.start_logging();
        let wanted = [
            (self.emit.as_deref(), output::QCIR),
            (self.output.as_deref(), output::CIRCUIT),
            (counter_strategy, output::CIRCUIT),
        ];
        let [formula, controller, counter_strategy] = output::prepare(&[&self.spec], wanted)?;
        Ok(Outputs { main: formula.or(controller).unwrap_or_default(), counter_strategy })
    }

    fn read<T>(
        &self,
        parse: impl Fn(&[u8]) -> std::result::Result<T, qbf_synth::Error>,
    ) -> Result<T> {
        parse(&qcir_parse::bytes::read(&self.spec, usize::MAX)?).map_err(|error| match error {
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
    /// It is left behind once the time limit has passed by `grace`.
    fn answer(
        &self,
        outputs: &Outputs,
        grace: Duration,
        work: impl FnOnce(bool, &Options) -> Result<Answer> + Send + 'static,
    ) -> Result<i32> {
        let mut options = Options::default();
        options.threads = self.solving.threads.get();
        options.timeout = self.solving.timeout;
        let patience = options.timeout.map_or(Duration::MAX, |limit| limit.saturating_add(grace));
        let (emit, (sender, receiver)) = (self.emit.is_some(), mpsc::channel());
        std::thread::spawn(move || _ = sender.send(work(emit, &options)));
        let answer = match receiver.recv_timeout(patience) {
            Err(mpsc::RecvTimeoutError::Timeout) => return Err(qbf_synth::Error::Stopped.into()),
            received => received??,
        };
        match answer {
            Answer::Formula(formula) => {
                outputs.main.write(|out| qcir_parse::write::named_qcir(&formula, out)).map(|()| 0)
            }
            Answer::None(text) => {
                streams::print(|out| writeln!(out, "{text}")).map(|()| status::FALSE)
            }
            Answer::Unrealizable(what, strategy) => {
                let wanted = outputs.counter_strategy.as_ref().zip(strategy);
                let reason = format!("The environment can force {what}. This is final.");
                streams::print(|out| writeln!(out, "UNREALIZABLE"))?;
                if wanted.as_ref().is_some_and(|(output, _)| output.is_standard()) {
                    streams::note(reason);
                } else {
                    streams::print(|out| writeln!(out, "{reason}"))?;
                }
                if let Some((output, strategy)) = wanted {
                    deliver(output, &strategy, "environment", "A counter-strategy")?;
                }
                Ok(status::FALSE)
            }
            Answer::Realizable(controller, what) => {
                streams::print(|out| writeln!(out, "REALIZABLE"))?;
                deliver(&outputs.main, &controller, "controller", &what).map(|()| status::TRUE)
            }
        }
    }
}
