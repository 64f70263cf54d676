//! `qbf-check FORMULA CERT`

mod arguments;

use std::io::{self, IsTerminal, Seek};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use clap::{CommandFactory, Parser};
use qbf_check::{Certificate, Fault, Options, Statistics, Verdict};
use qbf_program::arguments::{print_completions, threads};
use qbf_program::output::{self, Output};
use qbf_program::{Result, signals, streams};
use qcir_parse::aiger::Aiger;
use serde_json::json;

use arguments::{Arguments, Chore};

const UNREADABLE: i32 = 2;

fn main() {
    let arguments = Arguments::parse();
    let as_json = arguments.json;
    let status = match arguments.chore {
        Some(Chore::Completions { shell }) => {
            print_completions(shell, Arguments::command()).map(|()| 0)
        }
        None => supervise(arguments).and_then(|verdict| report(&verdict, as_json)),
    };
    qbf_program::exit(status.unwrap_or_else(|error| qbf_program::fail(&error, as_json, UNREADABLE)))
}

/// The work has its own thread, so that a signal or the timeout ends any phase at once.
fn supervise(arguments: Arguments) -> Result<Verdict> {
    let (timeout, shows_statistics) = (arguments.timeout, arguments.statistics);
    let (mut options, start) = (Options::default(), Instant::now());
    options.threads = threads(arguments.threads);
    let ((sender, outcomes), statistics) = (mpsc::channel(), options.statistics.clone());
    let stopper = sender.clone();
    signals::listen(Some(Box::new(move || drop(stopper.send(Ok(Verdict::Unknown))))))?;

    let inputs = arguments.inputs();
    if inputs.iter().all(|&path| path == "-") {
        return Err("only one of the two files can come from standard input".into());
    }
    let wanted =
        [(arguments.cnf.as_deref(), output::CLAUSES), (arguments.proof.as_deref(), &["lrat"])];
    let outputs = output::prepare(&inputs, wanted)?;
    std::thread::Builder::new().spawn(move || {
        let outcome = std::panic::catch_unwind(|| check(&arguments, outputs, &options));
        drop(sender.send(outcome.unwrap_or_else(|_| Err("internal error".into()))));
    })?;
    let outcome = wait(&outcomes, timeout.unwrap_or(Duration::MAX), &statistics);
    if shows_statistics {
        let total = ("total_ms", start.elapsed().as_millis() as u64);
        for (name, value) in statistics.entries().into_iter().chain([total]) {
            streams::note(format_args!("{name}: {value}"));
        }
        if let Some(objection) = statistics.objection() {
            streams::note(format_args!("the proof was not followed: {objection}"));
        }
    }
    outcome.unwrap_or(Ok(Verdict::Unknown))
}

/// `None` if the time runs out. On a terminal, a progress line shows what is going on meanwhile.
fn wait<T>(outcomes: &mpsc::Receiver<T>, timeout: Duration, statistics: &Statistics) -> Option<T> {
    let start = Instant::now();
    loop {
        let left = timeout.saturating_sub(start.elapsed());
        match outcomes.recv_timeout(left.min(Duration::from_secs(1))) {
            Ok(outcome) => return Some(outcome),
            Err(_) if start.elapsed() >= timeout => return None,
            Err(_) if io::stderr().is_terminal() => {
                let phase = match statistics.used_fallback() {
                    true => "searching without a proof".to_owned(),
                    false => format!("following the proof, {}%", statistics.percent()),
                };
                streams::show_progress(&format!("{phase}: {} s", start.elapsed().as_secs()));
            }
            Err(_) => {}
        }
    }
}

fn check(
    arguments: &Arguments,
    [cnf, proof]: [Option<Output>; 2],
    options: &Options,
) -> Result<Verdict> {
    let [formula, path] = arguments.inputs();
    let (formula, circuit) = (arguments.reading.read(formula)?.formula, Aiger::from_path(path)?);
    let certificate = match Certificate::new(&formula, &circuit) {
        Ok(certificate) => certificate,
        Err(Fault::Unmatched(cause)) => {
            let path = path.display();
            return Err(
                format!("{path}: unreadable as a certificate of this formula: {cause}").into()
            );
        }
        Err(fault) => return Ok(Verdict::Invalid(fault)),
    };
    cnf.map(|file| file.write(|out| certificate.write_cnf(out))).transpose()?;
    let Some(file) = proof else { return Ok(certificate.check(options)) };
    let mut steps = file.scratch()?;
    let verdict = certificate.check_with_proof(options, steps.try_clone()?);
    let verdict =
        verdict.map_err(|error| format!("cannot write {}: {error}", file.path().display()))?;
    if verdict.is_valid() {
        file.write(|out| steps.rewind().and_then(|()| io::copy(&mut steps, out)).map(drop))?;
    }
    Ok(verdict)
}

/// Prints the verdict and returns the exit status.
fn report(verdict: &Verdict, as_json: bool) -> Result<i32> {
    let text = if as_json { to_json(verdict).to_string() } else { verdict.to_string() };
    streams::print(|out| writeln!(out, "{text}"))?;
    Ok(match verdict {
        Verdict::Valid { .. } => 0,
        Verdict::Invalid(_) => 1,
        Verdict::Unknown => 3,
    })
}

fn to_json(verdict: &Verdict) -> serde_json::Value {
    match verdict {
        Verdict::Valid { truth, semantic_dependencies, .. } => json!({
            "format": 1,
            "result": "VALID",
            "proves": if *truth { "SAT" } else { "UNSAT" },
            "dependencies": if *semantic_dependencies { "semantic" } else { "syntactic" },
        }),
        Verdict::Invalid(fault) => {
            let mut object = json!({"format": 1, "result": "INVALID", "reason": fault.to_string()});
            object["fault"] = match fault {
                Fault::Loses { play, .. } => {
                    object["play"] = play.iter().map(|(name, value)| (name, *value)).collect();
                    "loses"
                }
                Fault::Dependency { .. } => "dependency",
                _ => "form",
            }
            .into();
            object
        }
        Verdict::Unknown => json!({"format": 1, "result": "UNKNOWN"}),
    }
}
