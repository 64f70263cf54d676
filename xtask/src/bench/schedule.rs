//! Runs all instances in parallel, and keeps a journal from which an interrupted run resumes.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::instance::{Instance, Source};
use super::row::{self, Expected, Role, Row};
use super::run::Runner;

/// The rows in the order of the instances. `folder` holds the journal and the scratch files.
pub fn run_all(instances: &[Instance], runner: &Runner<'_>, folder: &Path) -> Result<Vec<Row>> {
    let arguments = runner.arguments;
    let state = folder.join(format!("unfinished-{:016x}", fingerprint(instances, runner)));
    let journal = Journal::open(&state, arguments.fresh)?;
    let cores = std::thread::available_parallelism()?.get();
    let jobs = arguments.jobs.map_or((cores / arguments.threads).max(1), |jobs| jobs.get());
    let finished = AtomicUsize::new(0);
    let job = |(index, instance): (usize, &Instance)| {
        let scratch = tempfile::tempdir_in(&state)?;
        let rows = run_one(index, instance, runner, &journal, scratch.path());
        let rows = rows.with_context(|| instance.name.clone())?;
        let results: Vec<_> =
            rows.iter().map(|row| format!("{} {}", row.solver, row.summary())).collect();
        let count = finished.fetch_add(1, Ordering::Relaxed) + 1;
        eprintln!("[{count}/{}] {}: {}", instances.len(), instance.name, results.join(", "));
        Ok((index, rows))
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs).build()?;
    let mut groups = pool.install(|| {
        instances.iter().enumerate().par_bridge().map(job).collect::<Result<Vec<_>>>()
    })?;
    groups.sort_by_key(|&(index, _)| index);
    fs::remove_dir_all(&state)?;
    Ok(groups.into_iter().flat_map(|(_, rows)| rows).collect())
}

fn fingerprint(instances: &[Instance], runner: &Runner<'_>) -> u64 {
    let mut hasher = DefaultHasher::new();
    (runner.settings(), format!("{instances:?}")).hash(&mut hasher);
    for instance in instances {
        if let Source::File(path) = &instance.source {
            path.metadata().and_then(|metadata| metadata.modified()).ok().hash(&mut hasher);
        }
    }
    hasher.finish()
}

/// The solvers run on a file back to back and take turns at going first, so that a change in the
/// machine's speed hits them all alike.
fn run_one(
    index: usize,
    instance: &Instance,
    runner: &Runner<'_>,
    journal: &Journal,
    scratch: &Path,
) -> Result<Vec<Row>> {
    let peers =
        if instance.expected == Expected::Refuse { Vec::new() } else { runner.arguments.peers() };
    let same = |row: &&Row| row.family == instance.family && row.file == instance.name;
    let mut rows: Vec<_> = journal.earlier.iter().filter(same).cloned().collect();
    let mut solvers: Vec<_> = peers.iter().copied().map(Some).chain([None]).collect();
    solvers.rotate_left(index % (peers.len() + 1));
    solvers.retain(|peer| {
        let name = peer.map_or(&runner.arguments.name, |peer| &peer.name);
        rows.iter().all(|row| row.solver != *name)
    });
    if !solvers.is_empty() {
        let files = instance.prepare(scratch, &peers, runner.arguments.shuffle)?;
        for solver in solvers {
            let row = match solver {
                None => Some(runner.ours(instance, &files.ours, scratch)?),
                Some(peer) => runner.peer(peer, instance, &files, scratch)?,
            };
            let Some(row) = row else { continue };
            journal.append(&row)?;
            rows.push(row);
        }
    }
    rows.sort_by_key(|row| {
        (row.role != Role::Ours, peers.iter().position(|peer| peer.name == row.solver))
    });
    Ok(rows)
}

struct Journal {
    earlier: Vec<Row>,
    file: Mutex<File>,
}

impl Journal {
    fn open(state: &Path, fresh: bool) -> Result<Self> {
        fs::create_dir_all(state)?;
        let path = state.join("journal.csv");
        // A journal that a crash has damaged is only a lost saving.
        let earlier = if fresh { Vec::new() } else { row::load(&path).unwrap_or_default() };
        if earlier.is_empty() {
            File::create(&path)?;
        } else {
            eprintln!("Resuming after {} runs; --fresh starts again.", earlier.len());
        }
        Ok(Self { earlier, file: Mutex::new(File::options().append(true).open(path)?) })
    }

    fn append(&self, row: &Row) -> Result<()> {
        let mut file = self.file.lock().expect("no job panics with the journal");
        let header = file.metadata()?.len() == 0;
        Ok(file.write_all(&row::to_csv([row], header)?)?)
    }
}
