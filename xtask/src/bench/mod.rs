//! `cargo xtask bench`

mod abc;
mod arguments;
mod compare;
mod directory;
mod family;
mod instance;
mod recipe;
mod report;
mod results;
mod row;
mod run;
mod schedule;
mod tables;

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

pub use self::arguments::Arguments;
use self::instance::Instance;
use self::results::Results;
use self::row::Row;
use crate::workspace;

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
        write(path, report::page(&results)?.as_bytes())?;
    }
    if let Some(path) = &arguments.cactus {
        write(path, report::cactus(&results)?.as_bytes())?;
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
    if let Some(seeds) = arguments.seeds {
        let repeated =
            |instance: &Instance| Vec::from_iter((0..seeds.get()).map(|it| instance.with_seed(it)));
        instances = instances.iter().flat_map(repeated).collect();
    }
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
    qbf_output::write_atomically(path, |out| out.write_all(bytes))
        .with_context(|| format!("cannot write {}", path.display()))
}
