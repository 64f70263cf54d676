//! Where our solver got worse or better between two runs.

use std::collections::BTreeMap;

use super::results::Results;
use super::row::Row;
use super::tables::{Table, total};

/// A change counts if it is by this factor, and also past the noise of small values.
const FACTOR: f64 = 1.5;
const NOISE_SECONDS: f64 = 0.1;
const NOISE_GATES: f64 = 50.0;

pub fn table(old: &Results, new: &Results) -> Table {
    let key = |row: &Row| (row.family.clone(), row.file.clone());
    let earlier: BTreeMap<_, _> =
        old.files.iter().map(|runs| (key(&runs.ours), &runs.ours)).collect();
    let pair = |row| Some((*earlier.get(&key(row))?, row));
    let pairs: Vec<_> = new.files.iter().filter_map(|runs| pair(&runs.ours)).collect();
    let mut table = Table::new("", 3, &["Change", "Family", "File", "Before", "Now"]);
    for (change, reversed) in [("regression", false), ("improvement", true)] {
        for &(before, now) in &pairs {
            let (good, bad) = if reversed { (now, before) } else { (before, now) };
            if let Some(show) = worse(good, bad) {
                table.push(&[&change, &now.family, &now.file, &show(before), &show(now)]);
            }
        }
    }
    table.title = format!(
        "Compared on {} common files: solved {} before and {} now, PAR-2 {:.1} s before and {:.1} s \
         now. Regressions: {}.",
        pairs.len(),
        pairs.iter().filter(|(before, _)| before.is_solved()).count(),
        pairs.iter().filter(|(_, now)| now.is_solved()).count(),
        total(pairs.iter().map(|(before, _)| before.par2())),
        total(pairs.iter().map(|(_, now)| now.par2())),
        table.lines.iter().filter(|line| line[0] == "regression").count(),
    );
    if old.timeout() != new.timeout() {
        table.title +=
            &format!(" The time limits differ: {} s and {} s.", old.timeout(), new.timeout());
    }
    table
}

/// If `bad` is worse than `good`, how to show the difference.
fn worse(good: &Row, bad: &Row) -> Option<fn(&Row) -> String> {
    let grew = |from: f64, to: f64, noise| to > from * FACTOR && to > from + noise;
    let gates = |row: &Row| row.gates.unwrap_or(0) as f64;
    if !good.is_solved() {
        None
    } else if !bad.is_solved() || grew(good.seconds, bad.seconds, NOISE_SECONDS) {
        Some(Row::summary)
    } else if good.is_verified() && !bad.is_verified() {
        Some(|row| if row.is_verified() { "verified" } else { "not verified" }.into())
    } else if grew(gates(good), gates(bad), NOISE_GATES) {
        Some(|row| format!("{} gates", row.gates.unwrap_or(0)))
    } else {
        None
    }
}
