//! The solver against brute force, and each of its certificates against the checker, which
//! has to accept it by its proof alone.

use std::time::Duration;

use qbf_cert::{Certificate, Encoding};
use qbf_core::{Options, Refinement, Technique, solve};
use qbf_testing::{brute_force, random_formula};
use qcir_parse::Formula;

fn assert_certified(formula: &Formula, truth: bool, options: &Options) {
    let solution = solve(formula, options).unwrap();
    assert_eq!(solution.is_true(), truth, "{options:?}");
    let mut certificate = Certificate::with_proof(formula, &solution.strategy());
    if options.seed.is_multiple_of(8) {
        certificate.minimize(formula, Duration::MAX);
    }
    let encoding = if options.seed.is_multiple_of(2) { Encoding::Text } else { Encoding::Binary };
    let checking = qbf_check::Options::default();
    let verdict = qbf_check::check(formula, &certificate.to_bytes(encoding), &checking).unwrap();
    let statistics = checking.statistics;
    assert!(!statistics.used_fallback(), "{:?} under {options:?}", statistics.objection());
    assert!(
        matches!(verdict, qbf_check::Verdict::Valid { truth: claim, semantic_dependencies: false, .. } if claim == truth),
        "{verdict:?} under {options:?}"
    );
}

/// Preprocessing decides many small formulas, so each refinement also runs without it.
#[test]
fn every_refinement_is_right_and_certified() {
    for seed in 0..2000 {
        let formula = random_formula(seed);
        let (truth, mut options) = (brute_force(&formula), Options::default());
        options.seed = seed;
        for &refinement in Refinement::ALL {
            options.refine = refinement;
            for disabled in [
                &[][..],
                &[
                    Technique::Literals,
                    Technique::Definitions,
                    Technique::Synthesis,
                    Technique::Expansion,
                ],
            ] {
                options.disabled = disabled.to_vec();
                assert_certified(&formula, truth, &options);
            }
        }
    }
}

#[test]
fn circuits_as_clauses_are_right_and_certified() {
    for seed in 0..600 {
        let (formula, mut text) = (random_formula(seed), Vec::new());
        qcir_parse::write::qdimacs(&formula, &mut text).unwrap();
        let clauses = qcir_parse::read(&text).unwrap();
        assert_certified(&clauses, brute_force(&formula), &Options::default());
    }
}

#[test]
fn every_technique_alone_and_in_combination_is_right_and_certified() {
    for seed in 2000..2400 {
        let (formula, mut rng) = (random_formula(seed), fastrand::Rng::with_seed(seed));
        let (truth, mut options) = (brute_force(&formula), Options::default());
        options.seed = seed;
        for &technique in Technique::ALL {
            options.disabled =
                Technique::ALL.iter().copied().filter(|&other| other != technique).collect();
            assert_certified(&formula, truth, &options);
        }
        for threads in 2..5 {
            options.threads = threads;
            options.disabled = Technique::ALL.iter().copied().filter(|_| rng.bool()).collect();
            assert_certified(&formula, truth, &options);
        }
    }
}
