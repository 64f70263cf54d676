//! Solving a formula, and having its certificate accepted by its proof alone.

use std::time::Duration;

use qbf_cert::{Certificate, Encoding};
use qbf_core::{Limits, Options, Solver, Statistics, Technique};
use qcir_parse::Formula;

/// Under these limits even small formulas get all techniques and engines.
pub fn tiny() -> Options {
    let mut options = Options::default();
    options.limits = Limits::TINY;
    options
}

/// Returns the counters of the run.
pub fn assert_certified(formula: &Formula, truth: bool, options: &Options) -> Statistics {
    let mut solver = Solver::new(formula, options);
    let solution = solver.solve().unwrap();
    assert_eq!(solution.is_true(), truth, "{options:?}");
    let mut certificate = Certificate::with_proof(formula, &solution.strategy());
    // Minimising a large circuit to the end would take minutes.
    if options.seed.is_multiple_of(8) && certificate.and_count() < 2000 {
        certificate.minimize(formula, Duration::MAX);
    }
    let encoding = if options.seed.is_multiple_of(2) { Encoding::Text } else { Encoding::Binary };
    let mut checking = qbf_check::Options::default();
    (checking.threads, checking.is_eager) = (options.threads, true);
    let verdict = qbf_check::check(formula, &certificate.to_bytes(encoding), &checking).unwrap();
    let statistics = checking.statistics;
    assert!(!statistics.used_fallback(), "{:?} under {options:?}", statistics.objection());
    assert!(
        matches!(verdict, qbf_check::Verdict::Valid { truth: claim, semantic_dependencies: false, .. } if claim == truth),
        "{verdict:?} under {options:?}"
    );
    solver.statistics()
}

/// Only these techniques, and the light SAT solver.
pub fn only(techniques: &[Technique]) -> Options {
    let mut options = tiny();
    let is_off = |other: &Technique| *other != Technique::LightSat && !techniques.contains(other);
    options.disabled = Technique::ALL.iter().copied().filter(is_off).collect();
    options
}

/// The verdict, and one counter of the run.
pub fn counted(formula: &Formula, options: &Options, counter: &str) -> (bool, u64) {
    let mut solver = Solver::new(formula, options);
    let truth = solver.solve().unwrap().is_true();
    (
        truth,
        solver
            .statistics()
            .entries()
            .into_iter()
            .find(|entry| entry.0 == counter)
            .map_or(0, |it| it.1),
    )
}
