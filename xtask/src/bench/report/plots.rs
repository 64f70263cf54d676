//! The plots of the report.

use super::chart::{Axis, Chart, colour};
use crate::bench::results::Results;
use crate::bench::row::Row;

const SHORTEST_SECONDS: f64 = 0.001;
const DIAGONAL: &str = "stroke=\"#8a919a\" stroke-dasharray=\"4 3\"";

/// For each solver, how many files it solves within each time.
pub fn cactus(results: &Results) -> String {
    let times = |rows: &mut dyn Iterator<Item = &Row>| {
        let mut times: Vec<_> = rows.filter(|row| row.is_solved()).map(|row| row.seconds).collect();
        times.sort_by(f64::total_cmp);
        times
    };
    let mut curves = Vec::new();
    for (index, solver) in results.solvers().into_iter().enumerate() {
        let paint = format!(
            "stroke=\"{}\" stroke-width=\"{}\"",
            colour(index),
            if index == 0 { 3 } else { 2 }
        );
        curves.push((solver, paint, times(&mut results.rows().filter(|row| row.solver == solver))));
    }
    if curves.len() > 2 {
        let best = times(&mut results.files.iter().filter_map(|runs| runs.best_peer()));
        curves.push(("best peer per file", format!("{DIAGONAL} stroke-width=\"2\""), best));
    }
    curves.sort_by_key(|(.., times)| std::cmp::Reverse(times.len()));
    let limit = results.timeout();
    let x = Axis::logarithmic("Time per file (s)", 10.0 * SHORTEST_SECONDS, limit);
    let y = Axis::count(
        format!("Files solved, of {}", results.files.len()),
        curves[0].2.len() * 21 / 20 + 1,
    );
    let mut chart = Chart::new(x, y, 480.0);
    for (name, paint, times) in curves {
        let step =
            |(count, &time): (usize, &f64)| [(time, count as f64), (time, count as f64 + 1.0)];
        let steps = times.iter().enumerate().flat_map(step).chain([(limit, times.len() as f64)]);
        chart.line(&steps.collect::<Vec<_>>(), &paint);
        chart.legend(&paint, &format!("{name}: {}", times.len()));
    }
    chart.finish()
}

pub fn scatter(results: &Results, peer: &str) -> String {
    let edge = 2.0 * results.timeout();
    let axis = |solver| Axis::logarithmic(format!("{solver} (s)"), SHORTEST_SECONDS, edge);
    let mut chart = Chart::new(axis(peer), axis(results.solvers()[0]), 280.0);
    chart.line(&[(0.0, 0.0), (edge, edge)], DIAGONAL);
    for runs in &results.files {
        if let Some(row) = runs.by(peer) {
            chart.point((row.par2(), runs.ours.par2()), colour(0), &row.file);
        }
    }
    chart.finish()
}

/// Sizes against solving time, and against the reference sizes where there are any.
pub fn sizes(results: &Results) -> String {
    let all_sizes = results.rows().flat_map(|row| [row.gates, row.reference_gates]).flatten();
    let edge = 2.0 * (all_sizes.max().unwrap_or(0) as f64).max(5.0);
    let gates = |label| Axis::logarithmic(label, 1.0, edge);
    let time = Axis::logarithmic("Solving time (s)", SHORTEST_SECONDS, results.timeout());
    let mut by_time = Chart::new(time, gates("AND gates"), 400.0);
    let mut by_reference =
        Chart::new(gates("AND gates, original QuAbS"), gates("AND gates"), 400.0);
    by_reference.line(&[(1.0, 1.0), (edge, edge)], DIAGONAL);
    for row in results.rows() {
        let Some(size) = row.gates else { continue };
        by_time.point((row.seconds, size as f64), colour(0), &row.file);
        if let Some(reference) = row.reference_gates {
            by_reference.point((reference as f64, size as f64), colour(0), &row.file);
        }
    }
    let has_reference = results.rows().any(|row| row.reference_gates.is_some());
    by_time.finish() + &if has_reference { by_reference.finish() } else { String::new() }
}
