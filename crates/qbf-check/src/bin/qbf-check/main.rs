//! `qbf-check FORMULA CERT`

mod arguments;

use std::io::{self, IsTerminal};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use clap::{CommandFactory, Parser};
use qbf_check::{Certificate, Fault, Method, Options, Proof, Statistics, Verdict};
use qbf_program::arguments::{print_completions, threads};
use qbf_program::output::{self, Output};
use qbf_program::{Result, signals, streams};
use serde_json::json;

use arguments::{Arguments, Chore};

const UNREADABLE: i32 = 2;

fn main() {
    let arguments = Arguments::parse();
    let (as_json, mut options) = (arguments.json, Options::default());
    options.threads = threads(arguments.threads);
    options.requires_proof = arguments.require_proof;
    let status = match arguments.chore {
        Some(Chore::Completions { shell }) => {
            print_completions(shell, Arguments::command()).map(|()| 0)
        }
        None => supervise(arguments, &options).and_then(|it| report(&it, &options, as_json)),
    };
    qbf_program::exit(status.unwrap_or_else(|error| qbf_program::fail(&error, as_json, UNREADABLE)))
}

/// The work has its own thread, so that a signal or the timeout ends any phase at once.
fn supervise(arguments: Arguments, options: &Options) -> Result<Verdict> {
    let (timeout, shows_statistics) = (arguments.timeout, arguments.statistics);
    let (options, start) = (options.clone(), Instant::now());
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
    [cnf, lrat]: [Option<Output>; 2],
    options: &Options,
) -> Result<Verdict> {
    let [formula, path] = arguments.inputs();
    let (formula, (circuit, proof)) =
        (arguments.reading.read(formula)?.formula, Proof::split(path)?);
    let certificate = match Certificate::new(&formula, &circuit) {
        Ok(certificate) => certificate.with_proof(proof),
        Err(Fault::Unmatched(cause)) => {
            let path = path.display();
            return Err(
                format!("{path}: unreadable as a certificate of this formula: {cause}").into()
            );
        }
        Err(fault) => return Ok(Verdict::Invalid(fault)),
    };
    cnf.map(|file| file.write(|out| certificate.write_cnf(out))).transpose()?;
    let verdict = certificate.check(options);
    if let Some((file, method)) = lrat.zip(verdict.method()) {
        file.write(|out| certificate.write_lrat(method, out))?;
    }
    Ok(verdict)
}

/// Prints the verdict and returns the exit status.
fn report(verdict: &Verdict, options: &Options, as_json: bool) -> Result<i32> {
    let objection = options.statistics.objection().filter(|_| verdict.is_valid());
    let text = match (verdict.method(), objection) {
        (_, objection) if as_json => to_json(verdict, objection).to_string(),
        (None, _) => verdict.to_string(),
        (Some(Method::Proof), _) => format!("{verdict}\nby proof: every step was followed"),
        (_, Some(objection)) => format!("{verdict}\nby search: the proof fails {objection}"),
        _ => format!("{verdict}\nby search: there is no proof that could be followed"),
    };
    streams::print(|out| writeln!(out, "{text}"))?;
    Ok(match verdict {
        Verdict::Valid { .. } => 0,
        Verdict::Invalid(_) => 1,
        Verdict::Unknown => 3,
    })
}

fn to_json(verdict: &Verdict, objection: Option<String>) -> serde_json::Value {
    match verdict {
        Verdict::Valid { truth, semantic_dependencies, method, .. } => json!({
            "format": 1,
            "result": "VALID",
            "proves": if *truth { "SAT" } else { "UNSAT" },
            "dependencies": if *semantic_dependencies { "semantic" } else { "syntactic" },
            "method": method.to_string(),
            "objection": objection,
        }),
        Verdict::Invalid(fault) => {
            let mut object = json!({"format": 1, "result": "INVALID", "reason": fault.to_string()});
            object["fault"] = match fault {
                Fault::Loses { play, .. } => {
                    object["play"] = play.iter().map(|(name, value)| (name, *value)).collect();
                    "loses"
                }
                Fault::Dependency { .. } | Fault::Undeclared { .. } => "dependency",
                Fault::Unproved(_) => "unproved",
                _ => "form",
            }
            .into();
            object
        }
        Verdict::Unknown => json!({"format": 1, "result": "UNKNOWN"}),
    }
}
