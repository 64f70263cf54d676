//! The summary tables.

use std::fmt;

use super::results::{Results, Runs};
use super::row::Row;

/// Below this a peer's time is mostly that of starting a process, and a ratio means little.
const MEASURABLE_SECONDS: f64 = 0.1;

/// Added to both certificate sizes, so that tiny ones do not dominate their ratio.
const GATE_OFFSET: f64 = 10.0;

/// Its `Display` is Markdown.
pub struct Table {
    pub title: String,
    /// The header first.
    pub lines: Vec<Vec<String>>,
    /// The columns before the numbers.
    pub labels: usize,
}

impl Table {
    pub fn new(title: impl Into<String>, labels: usize, header: &[&str]) -> Self {
        Self {
            title: title.into(),
            lines: vec![header.iter().map(|&name| name.into()).collect()],
            labels,
        }
    }

    pub fn push(&mut self, cells: &[&dyn fmt::Display]) {
        self.lines.push(cells.iter().map(ToString::to_string).collect());
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plain = |cell: &String| cell.replace('|', "\\|").replace(char::is_control, " ");
        let mut lines: Vec<Vec<_>> =
            self.lines.iter().map(|line| line.iter().map(plain).collect()).collect();
        let width = |column: usize| {
            lines.iter().map(|line| line[column].chars().count()).fold(3, usize::max)
        };
        let widths: Vec<_> = (0..lines[0].len()).map(width).collect();
        let rule = |(column, width): (usize, &usize)| {
            "-".repeat(width - 1) + if column < self.labels { "-" } else { ":" }
        };
        lines.insert(1, widths.iter().enumerate().map(rule).collect());
        writeln!(f, "{}\n", self.title)?;
        for line in lines {
            for (column, (cell, &width)) in line.iter().zip(&widths).enumerate() {
                if column < self.labels {
                    write!(f, "| {cell:<width$} ")?;
                } else {
                    write!(f, "| {cell:>width$} ")?;
                }
            }
            writeln!(f, "|")?;
        }
        Ok(())
    }
}

pub fn all(results: &Results) -> Vec<Table> {
    let mut tables = vec![solving(results), certification(results)];
    if results.solvers().len() > 1 {
        tables.extend([against_best_peer(results), against_each_peer(results)]);
    }
    tables
}

fn solving(results: &Results) -> Table {
    let title = format!(
        "Solving within {} s. PAR-2 counts an unsolved file as twice the limit.",
        results.timeout()
    );
    let header =
        ["Family", "Solver", "Files", "Solved", "True", "False", "Unique", "PAR-2 (s)", "Peak MiB"];
    let mut table = Table::new(title, 2, &header);
    for (family, files) in results.families() {
        for solver in results.solvers() {
            let rows = || files.iter().filter_map(|runs| runs.by(solver));
            let answers = |verdict| rows().filter(|row| row.verdict() == Some(verdict)).count();
            let alone = |runs: &&&Runs| {
                runs.rows().filter(|row| row.is_solved()).map(|row| &row.solver).eq([solver])
            };
            table.push(&[
                &family,
                &solver,
                &rows().count(),
                &(answers(true) + answers(false)),
                &answers(true),
                &answers(false),
                &files.iter().filter(alone).count(),
                &format!("{:.1}", total(rows().map(Row::par2))),
                &format!("{:.0}", rows().map(|row| row.peak_mib).fold(0.0, f64::max)),
            ]);
        }
    }
    table
}

fn certification(results: &Results) -> Table {
    let mut title = String::from(
        "Certificates. Sizes are AND gates; times and megabytes are totals over the solved files. Memory is the largest ratio of the checker's peak to the solver's.",
    );
    let header = [
        "Family",
        "Solved",
        "Verified",
        "Mean size",
        "Median size",
        "Solving (s)",
        "Checking (s)",
        "On disk (MB)",
        "Memory",
        "Size ratio",
    ];
    let with_reference = results.rows().any(|row| row.reference_gates.is_some());
    if with_reference {
        title += " The ratio is the geometric mean of (ours + 10) / (quabs_gates + 10).";
    }
    let mut table = Table::new(title, 1, &header);
    for (family, files) in results.families() {
        let solved: Vec<_> =
            files.iter().map(|runs| &runs.ours).filter(|row| row.is_solved()).collect();
        let mut sizes: Vec<_> = solved.iter().filter_map(|row| row.gates).collect();
        sizes.sort_unstable();
        let ratio = |row: &&Row| {
            Some((row.gates? as f64 + GATE_OFFSET) / (row.reference_gates? as f64 + GATE_OFFSET))
        };
        let bytes = solved.iter().filter_map(|row| row.certificate_bytes).reduce(|a, b| a + b);
        let memory = solved.iter().filter_map(|row| Some(row.check_peak_mib? / row.peak_mib));
        let rounded = |value: Option<f64>| value.map_or("-".into(), |value| format!("{value:.2}"));
        let or_dash = |size: Option<u64>| size.map_or("-".into(), |size| size.to_string());
        table.push(&[
            &family,
            &solved.len(),
            &solved.iter().filter(|row| row.is_verified()).count(),
            &or_dash(sizes.iter().sum::<u64>().checked_div(sizes.len() as u64)),
            &or_dash(sizes.get(sizes.len() / 2).copied()),
            &format!("{:.2}", total(solved.iter().map(|row| row.seconds))),
            &format!("{:.2}", total(solved.iter().filter_map(|row| row.check_seconds))),
            &rounded(bytes.map(|bytes| bytes as f64 / 1e6)),
            &rounded(memory.reduce(f64::max)),
            &geometric_mean(solved.iter().filter_map(ratio).collect()),
        ]);
    }
    if !with_reference {
        table.lines.iter_mut().for_each(|line| _ = line.pop());
    }
    table
}

fn against_best_peer(results: &Results) -> Table {
    let title = format!(
        "Files solved, against the best peer on each file. The ratio is the geometric mean of our \
         time over that peer's, on the files that it solves in {MEASURABLE_SECONDS} s or more; \
         where we do not, our time is twice the limit."
    );
    let solvers = results.solvers();
    let last = ["Best peer", "PAR-2 ours", "PAR-2 best", "Ratio files", "Time ratio"];
    let mut table = Table::new(title, 1, &[&["Family", "Files"], &solvers[..], &last].concat());
    for (family, files) in results.families() {
        let solved = |solver| {
            files.iter().filter(|runs| runs.by(solver).is_some_and(Row::is_solved)).count()
        };
        let pairs = || files.iter().filter_map(|runs| Some((&runs.ours, runs.best_peer()?)));
        let measurable =
            pairs().filter(|(_, best)| best.is_solved() && best.seconds >= MEASURABLE_SECONDS);
        let ratios: Vec<_> = measurable.map(|(ours, best)| ours.par2() / best.seconds).collect();
        let mut line = vec![family.to_owned(), files.len().to_string()];
        line.extend(solvers.iter().map(|solver| solved(solver).to_string()));
        line.extend([
            pairs().filter(|(_, best)| best.is_solved()).count().to_string(),
            format!("{:.1}", total(pairs().map(|(ours, _)| ours.par2()))),
            format!("{:.1}", total(pairs().map(|(_, best)| best.par2()))),
            ratios.len().to_string(),
            geometric_mean(ratios),
        ]);
        table.lines.push(line);
    }
    table
}

fn against_each_peer(results: &Results) -> Table {
    let header =
        ["Peer", "Both solve", "Our time (s)", "Its time (s)", "Only we solve", "Only it solves"];
    let mut table = Table::new(
        "Against each peer. Times are totals over the files that both solve.",
        1,
        &header,
    );
    for peer in &results.solvers()[1..] {
        let pairs = |ours_solved, peer_solved| {
            let pairs = results.files.iter().filter_map(|runs| Some((&runs.ours, runs.by(peer)?)));
            pairs.filter(move |(ours, its)| {
                (ours.is_solved(), its.is_solved()) == (ours_solved, peer_solved)
            })
        };
        table.push(&[
            peer,
            &pairs(true, true).count(),
            &format!("{:.2}", total(pairs(true, true).map(|(ours, _)| ours.seconds))),
            &format!("{:.2}", total(pairs(true, true).map(|(_, its)| its.seconds))),
            &pairs(true, false).count(),
            &pairs(false, true).count(),
        ]);
    }
    table
}

/// The sum; `Iterator::sum` would print as -0 when empty.
pub fn total(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, |sum, value| sum + value)
}

fn geometric_mean(ratios: Vec<f64>) -> String {
    if ratios.is_empty() {
        return "-".into();
    }
    format!("{:.3}", (total(ratios.iter().map(|ratio| ratio.ln())) / ratios.len() as f64).exp())
}
