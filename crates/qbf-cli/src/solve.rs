//! `quabs solve`: read, solve, certify, answer.

use std::collections::HashSet;
use std::convert::Infallible;
use std::io::{self, BufReader};
use std::time::{Duration, Instant};

use qbf_cert::{Certificate, Encoding};
use qbf_check::Proof;
use qbf_core::{Options, Solution, SolveError, Solver};
use qbf_program::{Result, output, status, streams};
use qcir_parse::{Formula, Input};

use crate::answer::{self, Answer, Move, Style};
use crate::arguments::{Numbering, Solve};
use crate::watchdog;

/// Exits once the answer is out, so that nothing is freed.
pub fn run(arguments: &Solve) -> Result<Infallible> {
    let mut clock = Clock::start();
    let style = if arguments.json { Style::Json } else { Style::Plain };
    watchdog::status().style = Some(style);
    watchdog::status().statistics = arguments.statistics;
    // Nothing has been read yet, so whole arenas of 128 MiB are what mimalloc has mapped ahead.
    let reserved = qbf_memory::used().mapped >> 27 << 27;
    arguments.verbosity.start_logging();
    let wanted = [(arguments.cert.as_deref(), output::CIRCUIT)];
    let [certificate_file] = output::prepare(&[&arguments.source.file], wanted)?;
    let is_numbered = arguments.numbering == Numbering::Qbfcert;
    let suffix = arguments.cert.as_deref().map(qbf_output::format_suffix).unwrap_or_default();
    if is_numbered && matches!(&*suffix, "aig" | "v" | "sv") {
        return Err(format!("QBFcert's numbering needs text AIGER, and not .{suffix}").into());
    }
    watchdog::watch(clock.start, arguments.timeout, arguments.memory.map(|it| it.get() as u64))?;

    // The watchdog may need it until the process ends.
    let input: &Input = Box::leak(Box::new(arguments.source.reading.read(&arguments.source.file)?));
    if is_numbered {
        qbf_cert::check_numbers(&input.formula)?;
    }
    let style = style.for_input(input, arguments.qdo);
    watchdog::status().input = arguments.candidate.then_some(input);
    watchdog::status().style = Some(style);
    clock.lap("reading_ms", "solving");

    let options = options(arguments, reserved);
    let mut solver = Solver::new(&input.formula, &options);
    watchdog::status().progress = Some(solver.progress());
    let mut answer = Answer::default();
    if arguments.all {
        answer.cubes = Some(list_cubes(&mut solver, input, arguments.json)?);
    }
    let solution = solver.solve().map_err(give_up)?;
    answer.is_true = solution.is_true();
    if arguments.partial_assignment && !arguments.all {
        answer.model = answer::model(input, &solution);
        answer.assignment = answer::outer_move(input, &solution);
    }
    clock.lap("solving_ms", "certifying");

    if options.proofs {
        let certificate = certify(&input.formula, &solution, arguments, clock.start);
        answer.certificate_gates = Some(certificate.and_count());
        if arguments.check || !(is_numbered || matches!(&*suffix, "v" | "sv")) {
            certificate.proof();
        }
        answer.certificate =
            arguments.print_certificate.then(|| certificate.to_bytes(Encoding::Text));
        clock.lap("certifying_ms", if arguments.check { "checking" } else { "writing" });
        if arguments.check {
            let mut checking = qbf_check::Options::default();
            (checking.threads, checking.requires_proof) = (options.threads, !arguments.no_hints);
            check(&input.formula, &certificate, answer.is_true, &checking)?;
            answer.checked = true;
            clock.lap("checking_ms", "writing");
        }
        if let Some(file) = certificate_file {
            // Claiming before the rename means that a stopped run keeps the old file.
            file.write(|out| {
                let written = match is_numbered {
                    true => certificate.write_qbfcert(out),
                    false => certificate.write(&suffix, out),
                };
                written.map(|()| watchdog::claim_answer())
            })?;
            clock.lap("writing_ms", "answering");
        }
    }

    answer.statistics = solver.statistics().entries();
    answer
        .statistics
        .extend(answer.certificate_gates.map(|gates| ("certificate_gates", gates as u64)));
    answer.statistics.extend(clock.laps);
    watchdog::claim_answer();
    report(&answer, style, arguments)?;
    qbf_program::exit(if answer.is_true { status::TRUE } else { status::FALSE })
}

/// Running out of memory is no error, but a run without a verdict.
pub fn give_up(error: SolveError) -> SolveError {
    if error == SolveError::OutOfMemory {
        watchdog::stop("memory");
    }
    error
}

fn options(arguments: &Solve, reserved: usize) -> Options {
    let mut options = Options::default();
    options.refine = arguments.refine;
    (options.seed, options.reserved) = (arguments.seed, reserved);
    options.proofs = arguments.cert.is_some() || arguments.print_certificate || arguments.check;
    options.threads = qbf_program::arguments::threads(arguments.threads);
    options.memory = arguments.memory.map(|mebibytes| mebibytes.get().saturating_mul(1 << 20));
    options.engine.clone_from(&arguments.engine);
    options.disabled.clone_from(&arguments.disable);
    options
}

/// Prints the cubes as they come, or returns them if they have to be `kept` for later.
fn list_cubes<'a>(solver: &mut Solver<'_>, input: &'a Input, kept: bool) -> Result<Vec<Move<'a>>> {
    let mut cubes = Vec::new();
    let mut list = |cube: Move<'a>| {
        if kept {
            cubes.push(cube);
            return Ok(());
        }
        streams::print(|out| answer::write_values(&cube, out))
    };
    if answer::own_vars(input) == 0 {
        let solution = solver.solve().map_err(give_up)?;
        answer::outer_move(input, &solution).map(list).transpose()?;
        return Ok(cubes);
    }
    let mut seen = HashSet::new();
    while let Some(cube) = solver.next_winning_cube().map_err(give_up)? {
        // Cubes that differ only in variables of quantifier gates are the same to the user.
        let cube = answer::own_values(input, &cube);
        if input.prenexed_vars == 0 || seen.insert(cube.clone()) {
            list(cube)?;
        }
    }
    Ok(cubes)
}

fn certify(
    formula: &Formula,
    solution: &Solution,
    arguments: &Solve,
    start: Instant,
) -> Certificate {
    let mut certificate = Certificate::new(formula, &solution.strategy());
    if arguments.no_hints {
        certificate = certificate.without_hints();
    }
    if let Some(budget) = arguments.minimize {
        // Polishing must not cost the answer.
        let left = arguments
            .timeout
            .map_or(Duration::MAX, |timeout| timeout.saturating_sub(start.elapsed()));
        watchdog::status().phase = "minimizing";
        certificate.minimize(formula, budget.min(left / 2));
    }
    certificate
}

/// The checker reads the very bytes of a file, but through a pipe, since they may be many.
pub fn check(
    formula: &Formula,
    certificate: &Certificate,
    is_true: bool,
    options: &qbf_check::Options,
) -> Result<()> {
    let (reader, writer) = io::pipe()?;
    let (circuit, proof) = std::thread::scope(|scope| -> Result<_> {
        std::thread::Builder::new().spawn_scoped(scope, || certificate.write("aig", writer))?;
        Proof::split_stream(BufReader::new(reader))
            .map_err(|error| format!("the certificate cannot be checked: {error}").into())
    })?;
    let matched = qbf_check::Certificate::new(formula, &circuit);
    let objection = match matched.map(|it| it.with_proof(proof).check(options)) {
        Ok(verdict) if verdict.truth() == Some(is_true) => return Ok(()),
        Ok(verdict) => verdict.to_string(),
        Err(fault) => fault.to_string(),
    };
    Err(format!(
        "the checker rejects the solver's certificate, which is a bug in quabs: {objection}"
    )
    .into())
}

fn report(answer: &Answer<'_>, style: Style, arguments: &Solve) -> Result<()> {
    if answer.checked && !arguments.json {
        streams::note("the certificate is VALID");
    }
    if arguments.statistics {
        answer
            .statistics
            .iter()
            .for_each(|(name, value)| streams::note(format_args!("{name}: {value}")));
    }
    // Given these two options the original prints a warning here, and one client skips a line.
    let is_expected = arguments.ignored.preprocessing.as_deref() == Some("0")
        && arguments.partial_assignment
        && !(arguments.print_certificate || arguments.all)
        && matches!(style, Style::Plain);
    streams::print(|out| {
        if is_expected {
            writeln!(out, "warning: --preprocessing 0 has no effect")?;
        }
        style.write(answer, out)
    })
}

/// Times the phases, and tells the progress line which one is running.
struct Clock {
    start: Instant,
    last: Instant,
    laps: Vec<(&'static str, u64)>,
}

impl Clock {
    fn start() -> Self {
        let start = Instant::now();
        Self { start, last: start, laps: Vec::new() }
    }

    fn lap(&mut self, counter: &'static str, next_phase: &'static str) {
        let last = std::mem::replace(&mut self.last, Instant::now());
        self.laps.push((counter, (self.last - last).as_millis() as u64));
        tracing::info!("{next_phase}");
        watchdog::status().phase = next_phase;
    }
}
