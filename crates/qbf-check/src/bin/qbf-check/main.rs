//! `qbf-check FORMULA CERT`

mod arguments;

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use arguments::{Arguments, Chore};
use clap::{CommandFactory, Parser};
use qbf_check::command_line::{self, cannot_write};
use qbf_check::{Certificate, Fault, Options, Statistics, Verdict};
use qcir_parse::Input;
use qcir_parse::aiger::Aiger;
use serde_json::json;

const UNREADABLE: i32 = 2;

fn main() {
    let arguments = Arguments::parse();
    if let Some(Chore::Completions { shell }) = arguments.chore {
        let written =
            io::stdout().write_all(&command_line::completions(shell, Arguments::command()));
        std::process::exit(if written.is_ok() { 0 } else { UNREADABLE });
    }
    let (as_json, timeout) = (arguments.json, arguments.timeout.unwrap_or(Duration::MAX));

    let (mut options, shows_statistics) = (Options::default(), arguments.statistics);
    options.threads = command_line::threads(arguments.threads);
    let (statistics, start) = (options.statistics.clone(), Instant::now());

    // The work has its own thread, so that a signal or the timeout ends any phase at once.
    let (sender, outcomes) = mpsc::channel();
    let stopper = sender.clone();
    let started = command_line::on_stop_signal(move || drop(stopper.send(Ok(Verdict::Unknown))));
    let work = move || {
        let outcome = std::panic::catch_unwind(|| run(&arguments, &options));
        drop(sender.send(outcome.unwrap_or_else(|_| Err("internal error".to_owned()))));
    };
    let outcome = match started.and_then(|()| std::thread::Builder::new().spawn(work)) {
        Ok(_) => wait(&outcomes, timeout, &statistics).unwrap_or(Ok(Verdict::Unknown)),
        Err(error) => Err(format!("cannot start a thread: {error}")),
    };
    qcir_parse::discard_unfinished_files();
    if shows_statistics {
        print_statistics(&statistics, start.elapsed());
    }

    let status = outcome.and_then(|verdict| report(&verdict, as_json)).unwrap_or_else(|message| {
        if as_json {
            let _ = writeln!(
                io::stdout(),
                "{}",
                json!({"format": 1, "result": "ERROR", "error": message})
            );
        }
        let _ = writeln!(io::stderr(), "error: {message}");
        UNREADABLE
    });
    std::process::exit(status);
}

/// `None` if the time runs out. On a terminal, a progress line shows what is going on meanwhile.
fn wait<T>(outcomes: &mpsc::Receiver<T>, timeout: Duration, statistics: &Statistics) -> Option<T> {
    let (start, mut line) = (Instant::now(), String::new());
    let outcome = loop {
        let left = timeout.saturating_sub(start.elapsed());
        match outcomes.recv_timeout(left.min(Duration::from_secs(1))) {
            Ok(outcome) => break Some(outcome),
            Err(_) if start.elapsed() >= timeout => break None,
            Err(_) if io::stderr().is_terminal() => {
                line = match statistics.used_fallback() {
                    true => "searching without a proof".to_owned(),
                    false => format!("following the proof, {}%", statistics.percent()),
                };
                let _ = write!(io::stderr(), "\r\x1b[K{line}: {} s", start.elapsed().as_secs());
            }
            Err(_) => {}
        }
    };
    if !line.is_empty() {
        let _ = write!(io::stderr(), "\r\x1b[K");
    }
    outcome
}

fn print_statistics(statistics: &Statistics, total: Duration) {
    for (name, value) in
        statistics.entries().into_iter().chain([("total_ms", total.as_millis() as u64)])
    {
        let _ = writeln!(io::stderr(), "{name}: {value}");
    }
    if let Some(objection) = statistics.objection() {
        let _ = writeln!(io::stderr(), "the proof was not followed: {objection}");
    }
}

fn run(arguments: &Arguments, options: &Options) -> Result<Verdict, String> {
    let [formula, certificate] = [&arguments.formula, &arguments.certificate]
        .map(|path| path.as_deref().expect("a required argument"));
    let mut files = vec![formula, certificate];
    if files.iter().all(|&path| path == "-") {
        return Err("only one of the two files can come from standard input".to_owned());
    }
    let [cnf, proof] = [&arguments.cnf, &arguments.proof].map(|path| {
        let path = path.as_deref()?;
        let file = command_line::create(path, &files);
        files.push(path);
        Some(file.map(|file| (file, path)))
    });
    let (cnf, proof) = (cnf.transpose()?, proof.transpose()?);

    let input = Input::from_path(formula).map_err(|error| format!("{error:#}"))?;
    for warning in &input.warnings {
        let _ = writeln!(io::stderr(), "warning: {warning}");
    }
    let circuit = Aiger::from_path(certificate).map_err(|error| format!("{error:#}"))?;
    let certificate = match Certificate::new(&input.formula, &circuit) {
        Ok(certificate) => certificate,
        Err(fault) => return Ok(Verdict::Invalid(fault)),
    };

    if let Some((file, path)) = cnf {
        file.write(|out| certificate.write_cnf(out)).map_err(|error| cannot_write(path, error))?;
    }
    let Some((file, path)) = proof else { return Ok(certificate.check(options)) };
    let prove = || -> io::Result<Verdict> {
        let out = File::options().write(true).open(file.path())?;
        let verdict = certificate.check_with_proof(options, out)?;
        if verdict.is_valid() {
            file.commit()?;
        }
        Ok(verdict)
    };
    prove().map_err(|error| cannot_write(path, error))
}

/// Prints the verdict and returns the exit status.
fn report(verdict: &Verdict, as_json: bool) -> Result<i32, String> {
    let text = if as_json { to_json(verdict).to_string() } else { verdict.to_string() };
    writeln!(io::stdout(), "{text}")
        .map_err(|error| format!("cannot write to standard output: {error}"))?;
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
