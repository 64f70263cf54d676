//! Solving a formula, and having its certificate accepted by its proof alone.

use std::io::{Cursor, ErrorKind};
use std::ops::Range;
use std::time::Duration;

use qbf_cert::{Certificate, Encoding};
use qbf_core::{Limits, Options, Solver, Statistics, Technique};
use qcir_parse::Formula;
use qcir_parse::aiger::Aiger;

/// The tests' checker would take too long on more bytes.
const MAX_LRAT: usize = 200_000;

/// Under these limits even small formulas get all techniques and engines.
pub fn tiny() -> Options {
    let mut options = Options::default();
    options.limits = Limits::TINY;
    options
}

/// `QUABS_SEEDS` sets them, as in `0..1000000`.
pub fn seeds() -> Range<u64> {
    let seeds = std::env::var("QUABS_SEEDS").unwrap_or("0..600".into());
    let (start, end) = seeds.split_once("..").unwrap();
    start.parse().unwrap()..end.parse().unwrap()
}

/// Returns the counters of the run.
pub fn assert_certified(formula: &Formula, truth: bool, options: &Options) -> Statistics {
    let mut solver = Solver::new(formula, options);
    let solution = solver.solve().unwrap();
    assert_eq!(solution.is_true(), truth, "{options:?}");
    let mut certificate = Certificate::new(formula, &solution.strategy());
    // Minimising a large circuit to the end would take minutes.
    if options.seed.is_multiple_of(8) && certificate.and_count() < 2000 {
        certificate.minimize(formula, Duration::MAX);
    }
    let encoding = if options.seed.is_multiple_of(2) { Encoding::Text } else { Encoding::Binary };
    let mut checking = qbf_check::Options::default();
    (checking.threads, checking.is_eager) = (options.threads, true);
    let circuit = Aiger::from_bytes(&certificate.to_bytes(encoding)).unwrap();
    let matched = qbf_check::Certificate::new(formula, &circuit).unwrap();
    let verdict = match options.seed.is_multiple_of(5) {
        true => check_and_export(&matched, &checking),
        false => matched.check(&checking),
    };
    let statistics = checking.statistics;
    assert!(!statistics.used_fallback(), "{:?} under {options:?}", statistics.objection());
    assert!(
        matches!(verdict, qbf_check::Verdict::Valid { truth: claim, semantic_dependencies: false, .. } if claim == truth),
        "{verdict:?} under {options:?}"
    );
    solver.statistics()
}

/// The LRAT export of a valid certificate has to pass too, unless it is too long.
pub fn check_and_export(
    certificate: &qbf_check::Certificate<'_>,
    options: &qbf_check::Options,
) -> qbf_check::Verdict {
    let (mut cnf, mut lrat) = (Vec::new(), Cursor::new(vec![0; MAX_LRAT].into_boxed_slice()));
    certificate.write_cnf(&mut cnf).unwrap();
    match certificate.check_with_proof(options, &mut lrat) {
        Err(error) if error.kind() == ErrorKind::WriteZero => certificate.check(options),
        Ok(verdict) if verdict.is_valid() => {
            qbf_testing::lrat::refutes(&cnf, &lrat.get_ref()[..lrat.position() as usize]).unwrap();
            verdict
        }
        outcome => outcome.unwrap(),
    }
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
