//! `cargo xtask bench`

mod compare;
mod directory;
mod family;
mod instance;
mod report;
mod results;
mod row;
mod run;
mod schedule;
mod tables;

use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use self::instance::Instance;
use self::results::Results;
use self::row::Row;
use crate::workspace;

#[derive(clap::Args)]
pub struct Arguments {
    /// petri-games, safety-synt, bounded-synthesis, tree-models, all, or a folder of formulas.
    /// Without it, the results of the latest run are shown
    #[arg(value_name = "FAMILY|DIRECTORY")]
    target: Option<PathBuf>,
    /// Run a family's whole ladder, up to instances that no solver finishes
    #[arg(long)]
    full: bool,
    /// Take only the files whose family or name holds this text
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Leave out the file with this name; may be repeated
    #[arg(long, value_name = "NAME")]
    skip: Vec<String>,
    /// Runs at a time [default: the cores divided by --threads]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Time limit of each solver run
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: f64,
    /// Time limit of each certificate check
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    check_timeout: f64,
    /// Memory limit of each run
    #[arg(long, value_name = "MIB", default_value = "8192", value_parser = clap::value_parser!(u64).range(256..))]
    memory: u64,
    /// Threads of our solver
    #[arg(long, value_name = "N", default_value = "1")]
    threads: NonZeroUsize,
    /// One more argument for `quabs solve`; may be repeated
    #[arg(long, value_name = "ARG", allow_hyphen_values = true)]
    solver_arg: Vec<String>,
    /// What the tables call our solver
    #[arg(long, default_value = "ours")]
    name: String,
    /// Another solver, which exits with 10 or 20. The file takes the place of `{}`, or comes last
    #[arg(long, value_name = "NAME=COMMAND")]
    peer: Vec<run::Peer>,
    /// Use quabs and qbf-check from this folder, and do not build
    #[arg(long, value_name = "DIR")]
    bin_dir: Option<PathBuf>,
    /// Fail unless our solver answers every file and every certificate is verified
    #[arg(long)]
    require_all: bool,
    /// Start again, even if the same run was interrupted before
    #[arg(long)]
    fresh: bool,
    /// Show saved results, and run nothing; may be repeated
    #[arg(long, value_name = "SAVED.csv", conflicts_with = "target")]
    from: Vec<PathBuf>,
    /// Save the rows here, as well as in target/bench/latest.csv
    #[arg(long, value_name = "OUT.csv")]
    csv: Option<PathBuf>,
    /// Write the tables and plots as one self-contained page
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,
    /// Write the cactus plot as a picture of its own
    #[arg(long, value_name = "OUT.svg")]
    cactus: Option<PathBuf>,
    /// List where our solver got worse or better than in these saved results
    #[arg(long, value_name = "OLD.csv")]
    compare: Option<PathBuf>,
}

fn seconds(text: &str) -> Result<f64> {
    let seconds = text.parse()?;
    ensure!(seconds > 0.0 && seconds < 1e9, "expected a positive number of seconds");
    Ok(seconds)
}

pub fn run(arguments: &Arguments) -> Result<()> {
    // Before the run, which may overwrite the old results and should not end in a typing error.
    let old = arguments.compare.as_deref().map(row::load).transpose()?;
    for path in [&arguments.csv, &arguments.report, &arguments.cactus].into_iter().flatten() {
        let folder = path.parent().filter(|folder| *folder != Path::new(""));
        ensure!(folder.is_none_or(Path::is_dir), "{}: its folder does not exist", path.display());
    }
    let results = Results::new(gather(arguments)?)?;
    for table in tables::all(&results) {
        println!("{table}");
    }
    if let Some(old) = old {
        println!("{}", compare::table(&Results::new(old)?, &results));
    }
    if let Some(path) = &arguments.csv {
        write(path, &row::to_csv(results.rows(), true)?)?;
    }
    if let Some(path) = &arguments.report {
        write(path, report::page(&results).as_bytes())?;
    }
    if let Some(path) = &arguments.cactus {
        write(path, report::cactus(&results).as_bytes())?;
    }
    let faults = results.faults(arguments.require_all);
    ensure!(faults.is_empty(), "the benchmark found faults:\n  {}", faults.join("\n  "));
    Ok(())
}

/// The rows of a new run, or saved ones.
fn gather(arguments: &Arguments) -> Result<Vec<Row>> {
    let wanted = |family: &str, file: &str| {
        arguments.filter.as_ref().is_none_or(|text| family.contains(text) || file.contains(text))
            && !arguments.skip.iter().any(|name| name == file)
    };
    let folder = workspace::target().join("bench");
    let latest = folder.join("latest.csv");
    let Some(target) = &arguments.target else {
        ensure!(!arguments.from.is_empty() || latest.exists(), "name a family or a folder to run");
        let saved = if arguments.from.is_empty() { &[latest][..] } else { &arguments.from };
        let rows = saved.iter().map(|path| row::load(path)).collect::<Result<Vec<_>>>()?;
        return Ok(rows
            .into_iter()
            .flatten()
            .filter(|row| wanted(&row.family, &row.file))
            .collect());
    };
    let mut instances = instances(target, arguments.full)?;
    instances.retain(|instance| wanted(&instance.family, &instance.name));
    ensure!(!instances.is_empty(), "{}: no formula to run", target.display());
    fs::create_dir_all(&folder)?;
    let rows = schedule::run_all(&instances, &run::Runner::new(arguments)?, &folder)?;
    write(&latest, &row::to_csv(&rows, true)?)?;
    eprintln!("The rows are saved in {}.\n", latest.display());
    Ok(rows)
}

fn instances(target: &Path, full: bool) -> Result<Vec<Instance>> {
    match target.to_str() {
        Some("all") => family::instances(&family::NAMES, full),
        Some(name) if family::NAMES.contains(&name) => family::instances(&[name], full),
        _ if target.is_dir() => directory::instances(target),
        _ => bail!(
            "{} is neither a folder nor one of {}, all",
            target.display(),
            family::NAMES.join(", ")
        ),
    }
}

fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    qcir_parse::write_atomically(path, |out| out.write_all(bytes))
        .with_context(|| format!("cannot write {}", path.display()))
}
