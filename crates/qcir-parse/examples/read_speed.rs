//! Measures the readers: `cargo run --release -p qcir-parse --example read_speed [FILE...]`.
//!
//! Files are unpacked first and then read from memory; the best of five runs counts. Without
//! files, generated formulas of two sizes show how time and memory scale.
//!
//! Each run has a process of its own, as in real use. A second run in one process would find warm
//! memory, but only for small files, and peak memory cannot be reset.

use std::error::Error;
use std::io::{self, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const GATES: usize = 300_000;
const ONCE: &str = "--once";

fn main() -> Result<()> {
    let files: Vec<_> = std::env::args_os().skip(1).collect();
    match &files[..] {
        [] => scaling(),
        [flag, file] if flag == ONCE => read_once(file.as_ref()),
        _ => files.iter().try_for_each(|file| measure(file.as_ref()).map(drop)),
    }
}

/// Prints the megabytes, the seconds and the peak mebibytes.
fn read_once(path: &Path) -> Result<()> {
    let bytes = qcir_parse::bytes::read(path, usize::MAX)?;
    let start = Instant::now();
    let _formula = qcir_parse::read(&bytes)?;
    let seconds = start.elapsed().as_secs_f64();
    println!("{} {seconds} {}", bytes.len() as f64 / 1e6, peak_mebibytes().unwrap_or(f64::NAN));
    Ok(())
}

fn measure(path: &Path) -> Result<[f64; 3]> {
    let mut best = [f64::INFINITY; 3];
    for _ in 0..5 {
        let output = Command::new(std::env::current_exe()?).arg(ONCE).arg(path).output()?;
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
        for (best, word) in best.iter_mut().zip(String::from_utf8(output.stdout)?.split(' ')) {
            *best = best.min(word.trim().parse()?);
        }
    }
    let ([size, seconds, peak], name) = (best, path.file_name().unwrap_or_default().display());
    println!("{size:.1} MB {seconds:.4} s {peak:.0} MiB {:.0} MB/s {name}", size / seconds);
    Ok(best)
}

fn peak_mebibytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes: f64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes / 1024.0)
}

fn scaling() -> Result<()> {
    let folder = tempfile::tempdir()?;
    for (kind, stem, end) in [("numbers", "", ""), ("stemmed", "n", ""), ("words", "n", "x")] {
        let mut rows = Vec::new();
        for gates in [GATES, 10 * GATES] {
            let path = folder.path().join(format!("{kind}-{gates}.qcir"));
            qbf_output::write_atomically(&path, |out| generate(gates, stem, end, out))?;
            rows.push(measure(&path)?);
        }
        let [size, time, memory] = [0, 1, 2].map(|column| rows[1][column] / rows[0][column]);
        println!(
            "{kind}: {size:.1} times the bytes take {time:.1} times as long and {memory:.1} times the memory"
        );
    }
    Ok(())
}

/// Each gate reads its predecessor, a recent node and a variable. All names are equally long.
fn generate(gates: usize, stem: &str, end: &str, out: &mut dyn Write) -> io::Result<()> {
    let name = |node: usize| format!("{stem}{}{end}", 1_000_000 + node);
    let vars = gates / 100;
    for (quantifier, nodes) in [("forall", 0..vars / 2), ("exists", vars / 2..vars)] {
        writeln!(out, "{quantifier}({})", nodes.map(name).collect::<Vec<_>>().join(", "))?;
    }
    writeln!(out, "output({})", name(vars + gates - 1))?;
    let mut rng = fastrand::Rng::with_seed(0);
    (vars..vars + gates).try_for_each(|node| {
        let [own, a, b, c] =
            [node, node - 1, node - rng.usize(1..1000), rng.usize(..vars)].map(name);
        writeln!(out, "{own} = {}({a}, -{b}, {c})", ["and", "or"][node % 2])
    })
}
