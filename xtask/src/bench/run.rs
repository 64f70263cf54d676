//! Runs one solver on one file, and checks our certificate.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::arguments::{Arguments, Peer, Reads};
use super::instance::{Files, Instance};
use super::row::{Check, FORMAT, Outcome, Role, Row};
use crate::measure::{Measurement, measure};
use crate::workspace;

pub struct Runner<'a> {
    pub arguments: &'a Arguments,
    solver: PathBuf,
    checker: PathBuf,
}

impl<'a> Runner<'a> {
    pub fn new(arguments: &'a Arguments) -> Result<Self> {
        let mut names = BTreeSet::from([&arguments.name]);
        for Peer { name, .. } in arguments.peers() {
            ensure!(names.insert(name), "two solvers are called {name}");
        }
        let folder = workspace::binaries(arguments.bin_dir.as_deref(), &["quabs", "qbf-check"])?;
        Ok(Self { arguments, solver: folder.join("quabs"), checker: folder.join("qbf-check") })
    }

    /// All that the rows depend on. An interrupted run resumes only if this is unchanged.
    pub fn settings(&self) -> String {
        let Arguments { jobs, timeout, check_timeout, memory, threads, .. } = self.arguments;
        let Arguments { solver_arg, name, shuffle, .. } = self.arguments;
        let limits = (jobs, timeout, check_timeout, memory, threads);
        let peer = self.arguments.peers();
        let peers = peer.iter().map(|peer| Path::new(&peer.words[0]));
        let programs = peers.chain([&*self.solver, &*self.checker]);
        let stamps: Vec<_> =
            programs.map(|path| path.metadata().and_then(|m| m.modified()).ok()).collect();
        format!("{:?}", (limits, solver_arg, name, shuffle, &peer, stamps))
    }

    /// `None` if the peer cannot be given the formula.
    pub fn peer(
        &self,
        peer: &Peer,
        instance: &Instance,
        files: &Files,
        scratch: &Path,
    ) -> Result<Option<Row>> {
        if peer.reads == Reads::Abc {
            let Some(query) = &files.abc else { return Ok(None) };
            let command = [&peer.words[0], "-c", &query.script].map(OsString::from);
            let (mut run, log) = self.launch(&command, self.arguments.timeout, scratch)?;
            run.exit_code =
                query.verdict(&log).map(|it| if it { 10 } else { 20 }).or(run.exit_code);
            return Ok(Some(self.row(&peer.name, Role::Peer, instance, &run, &log)));
        }
        let Some(formula) = files.of(peer) else { return Ok(None) };
        let seed = instance.seed.unwrap_or(0).to_string();
        let word = |word: &String| {
            if word == "{}" { formula.into() } else { word.replace("{seed}", &seed).into() }
        };
        let command: Vec<_> = peer.words.iter().map(word).collect();
        let (mut run, log) = self.launch(&command, self.arguments.timeout, scratch)?;
        let verdict = |line: &str| {
            [("sat", 10), ("unsat", 20)].into_iter().find(|it| it.0 == line).map(|it| it.1)
        };
        run.exit_code =
            log.lines().find_map(verdict).filter(|_| peer.reads == Reads::File).or(run.exit_code);
        Ok(Some(self.row(&peer.name, Role::Peer, instance, &run, &log)))
    }

    pub fn ours(&self, instance: &Instance, formula: &Path, scratch: &Path) -> Result<Row> {
        let Arguments { name, threads, solver_arg, check_timeout, .. } = self.arguments;
        let certificate = scratch.join("certificate.aig");
        let mut command: Vec<OsString> =
            vec![(&self.solver).into(), "solve".into(), formula.into()];
        command.extend(["--threads".into(), threads.to_string().into()]);
        command.extend(["--cert".into(), (&certificate).into()]);
        command.extend(solver_arg.iter().map(OsString::from));
        command.extend(instance.seed.map(|seed| format!("--seed={seed}").into()));
        let (run, log) = self.launch(&command, self.arguments.timeout, scratch)?;
        let mut row = self.row(name, Role::Ours, instance, &run, &log);
        let Some(verdict) = row.verdict() else { return Ok(row) };

        let mut command = [&self.checker, formula, &certificate].map(OsString::from).to_vec();
        command.extend(["--threads".into(), threads.to_string().into()]);
        let (run, log) = self.launch(&command, *check_timeout, scratch)?;
        let bytes = fs::read(&certificate).ok();
        let aiger = bytes.as_deref().and_then(claim);
        row.certificate_bytes = bytes.map(|bytes| bytes.len() as u64);
        row.gates = aiger.map(|(gates, _)| gates);
        (row.check_seconds, row.check_peak_mib) = (Some(run.seconds), Some(run.peak_mib));
        let (check, note) = match run.exit_code {
            Some(0) if aiger.is_some_and(|(_, proven)| proven == verdict) => {
                (Check::Valid, String::new())
            }
            Some(0) => (Check::Invalid, "it proves the opposite verdict".into()),
            code if code == Some(3) || run.timed_out || ran_out_of_memory(&log) => {
                (Check::Unknown, String::new())
            }
            _ => (Check::Invalid, gist(&log)),
        };
        Ok(Row { certificate: Some(check), note, ..row })
    }

    fn row(
        &self,
        solver: &str,
        role: Role,
        instance: &Instance,
        run: &Measurement,
        log: &str,
    ) -> Row {
        let outcome = match run.exit_code {
            _ if run.timed_out => Outcome::Timeout,
            Some(10) => Outcome::True,
            Some(20) => Outcome::False,
            _ if ran_out_of_memory(log) => Outcome::Memory,
            Some(0 | 30) => Outcome::Unknown,
            Some(1) => Outcome::Refused,
            _ => Outcome::Crashed,
        };
        let failed = matches!(outcome, Outcome::Refused | Outcome::Crashed);
        Row {
            format: FORMAT,
            family: instance.family.clone(),
            file: instance.name.clone(),
            solver: solver.into(),
            role,
            expected: instance.expected,
            outcome,
            seconds: run.seconds,
            timeout: self.arguments.timeout,
            peak_mib: run.peak_mib,
            certificate: None,
            gates: None,
            check_seconds: None,
            reference_gates: instance.reference_gates,
            note: if failed { gist(log) } else { String::new() },
            certificate_bytes: None,
            check_peak_mib: None,
        }
    }

    fn launch(
        &self,
        command: &[OsString],
        seconds: f64,
        scratch: &Path,
    ) -> Result<(Measurement, String)> {
        let log = scratch.join("log");
        let run = measure(command, seconds, self.arguments.memory, &log)?;
        Ok((run, String::from_utf8_lossy(&fs::read(log)?).into_owned()))
    }
}

/// A certificate's number of gates, and the verdict that it claims: its last output.
fn claim(binary_aiger: &[u8]) -> Option<(u64, bool)> {
    let mut lines = binary_aiger.split(|&byte| byte == b'\n');
    let header = std::str::from_utf8(lines.next()?).ok()?;
    let ["aig", _, _, "0", outputs, gates] = header.split(' ').collect::<Vec<_>>()[..] else {
        return None;
    };
    let result = lines.nth(outputs.parse::<usize>().ok()?.checked_sub(1)?)?;
    Some((gates.parse().ok()?, result == b"1"))
}

fn ran_out_of_memory(log: &str) -> bool {
    let signs =
        ["bad_alloc", "memory allocation", "out of memory", "OutOfMemory", "foreign exception"];
    signs.iter().any(|sign| log.contains(sign))
}

fn gist(log: &str) -> String {
    let telling = |line: &&str| !line.trim().is_empty() && !line.starts_with("warning");
    log.lines().filter(telling).take(2).collect::<Vec<_>>().join(" ").chars().take(300).collect()
}
