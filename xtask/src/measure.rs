//! Runs a program under limits, and measures its time and memory.
//!
//! Each run has a supervisor of its own, a second `xtask` process. The kernel counts a parent's
//! memory into its child's peak, so the parent must be small; and the supervisor can end the run
//! when the benchmark is interrupted, however abruptly.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};
use std::{env, thread};

use anyhow::{Context, Result, ensure};
use nix::sys::resource::{Resource, UsageWho, getrlimit, getrusage, setrlimit};
use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use serde::{Deserialize, Serialize};

#[derive(clap::Args)]
pub struct Arguments {
    seconds: f64,
    mebibytes: u64,
    log: PathBuf,
    #[arg(last = true, required = true)]
    command: Vec<OsString>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Measurement {
    /// `None` if a signal ended the run.
    pub exit_code: Option<i32>,
    pub timed_out: bool,
    /// Wall-clock time.
    pub seconds: f64,
    pub peak_mib: f64,
}

/// Runs a command, with all its output going to `log`.
pub fn measure(
    command: &[OsString],
    seconds: f64,
    mebibytes: u64,
    log: &Path,
) -> Result<Measurement> {
    let mut supervisor = Command::new(env::current_exe()?);
    supervisor.args(["measure", &seconds.to_string(), &mebibytes.to_string()]).arg(log);
    supervisor.arg("--").args(command).process_group(0);
    supervisor.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    // These would change CaDiCaL's defaults.
    for (name, _) in
        env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"CADICAL_"))
    {
        supervisor.env_remove(name);
    }
    let mut supervisor = supervisor.spawn()?;
    let _lifeline = supervisor.stdin.take();
    let output = supervisor.wait_with_output()?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{}", complaint.trim().trim_start_matches("error: "));
    Ok(serde_json::from_slice(&output.stdout)?)
}

/// The supervisor's side. It ends the run early if its standard input closes.
pub fn supervise(arguments: &Arguments) -> Result<()> {
    let (end, ended) = mpsc::channel();
    let (announce, announced) = mpsc::channel();
    let orphaned = end.clone();
    thread::spawn(move || {
        _ = io::stdin().read(&mut [0]);
        _ = orphaned.send(());
    });
    let limit = Duration::try_from_secs_f64(arguments.seconds)?;
    let watchdog = thread::spawn(move || {
        if let Ok(group) = announced.recv() {
            _ = ended.recv_timeout(limit);
            // After a normal end too, since the run may have left children behind.
            _ = killpg(group, Signal::SIGKILL);
        }
    });
    let log = File::create(&arguments.log)?;
    let mut command = Command::new(&arguments.command[0]);
    command.args(&arguments.command[1..]).process_group(0);
    command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log);
    let bytes = arguments.mebibytes.saturating_mul(1 << 20).min(getrlimit(Resource::RLIMIT_AS)?.1);
    setrlimit(Resource::RLIMIT_CORE, 0, 0)?;
    // Not every system can limit the address space.
    _ = setrlimit(Resource::RLIMIT_AS, bytes, bytes);

    let start = Instant::now();
    let mut child =
        command.spawn().with_context(|| format!("cannot start {:?}", arguments.command[0]))?;
    announce.send(Pid::from_raw(child.id().try_into()?))?;
    let status = child.wait()?;
    let elapsed = start.elapsed();
    _ = end.send(());
    _ = watchdog.join();

    let unit = if cfg!(target_os = "macos") { 1024.0 * 1024.0 } else { 1024.0 };
    let measurement = Measurement {
        exit_code: status.code(),
        timed_out: elapsed >= limit,
        seconds: elapsed.as_micros() as f64 / 1e6,
        peak_mib: (getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() as f64 / unit * 10.0).round()
            / 10.0,
    };
    Ok(serde_json::to_writer(io::stdout(), &measurement)?)
}
