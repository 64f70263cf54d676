//! What has to hold for a case. Faults are panics, whether the product's or those of assertions.

use std::time::Duration;

use fastrand::Rng;
use qbf_cert::{Certificate, Encoding};
use qbf_core::{Limits, Options, Refinement, Solver, Technique};
use qbf_testing::{brute_force, brute_force_assuming, random_formula};
use qcir_parse::aiger::Aiger;
use qcir_parse::{Formula, Quantifier, ReadError, Var, write};

use super::case::Case;
use super::target::Target;

const BRUTE_FORCE_VARS: usize = 14;

/// Whether the reader accepted the input, or the fault.
pub fn judge(case: &Case) -> Result<bool, String> {
    std::panic::catch_unwind(|| examine(case)).map_err(|panic| {
        let text = panic.downcast_ref::<&str>().map(|&text| text.to_owned());
        text.or(panic.downcast_ref::<String>().cloned()).unwrap_or_else(|| "a panic".to_owned())
    })
}

fn examine(&Case { target, seed, ref bytes }: &Case) -> bool {
    let mut rng = Rng::with_seed(seed);
    match target {
        Target::Solver | Target::Qcir | Target::Qdimacs | Target::Qaiger | Target::Script => {
            let Some(formula) = accepted(qcir_parse::read(bytes)) else { return false };
            if target == Target::Script && formula.vars().len() > 4 * BRUTE_FORCE_VARS {
                return true;
            }
            let truth = certified(&formula, &mut rng);
            // Brute force and some writers know only prefixes.
            if formula.has_dependencies() {
                return true;
            }
            if formula.vars().len() <= BRUTE_FORCE_VARS {
                assert_eq!(truth, brute_force(&formula), "the verdict differs from brute force");
                assume_and_list(&formula, &mut rng);
            }
            assert_eq!(
                truth,
                certified(&converted(&formula, &mut rng), &mut rng),
                "converting changes the verdict"
            );
            true
        }
        Target::Prenex => {
            let formula = qcir_parse::read(bytes).expect("legal QCIR");
            assert_eq!(
                certified(&formula, &mut rng),
                bytes.starts_with(b"#true"),
                "the verdict differs from direct evaluation"
            );
            true
        }
        Target::Certificate | Target::Proof => accepted(Aiger::from_bytes(bytes))
            .map(|circuit| check(&random_formula(seed), &circuit))
            .is_some(),
        Target::Safety => qbf_synth::SafetyGame::from_aiger(bytes).is_ok(),
        Target::Apt => qbf_petri::Game::from_apt(bytes).is_ok_and(|game| {
            let again = qbf_petri::Game::from_apt(game.to_apt().as_bytes())
                .expect("a written game can be read");
            assert_eq!(again.to_apt(), game.to_apt(), "writing changes the game");
            true
        }),
        Target::Hoa => qbf_synth::Automaton::from_hoa(bytes, None)
            .is_ok_and(|automaton| automaton.formula(qbf_synth::Semantics::Mealy, 1).is_ok()),
    }
}

fn accepted<T>(outcome: Result<T, ReadError>) -> Option<T> {
    let is_plain =
        |error: &ReadError| !format!("{error:#}").contains(|c: char| c.is_control() && c != '\n');
    outcome.inspect_err(|error| assert!(is_plain(error), "a message holds control characters")).ok()
}

fn random_options(rng: &mut Rng) -> Options {
    let mut options = Options::default();
    options.refine = Refinement::ALL[rng.usize(..Refinement::ALL.len())];
    options.limits = [Limits::TINY, Limits::default()][rng.usize(..2)];
    options.seed = rng.u64(..);
    options.threads = [1, 1, 1, 2, 4][rng.usize(..5)];
    options.disabled = Technique::ALL.iter().copied().filter(|_| rng.bool()).collect();
    options
}

/// The verdict under random options, once the checker has accepted its certificate.
fn certified(formula: &Formula, rng: &mut Rng) -> bool {
    let mut options = random_options(rng);
    // Without room for its tables, a true formula may never be decided.
    if formula.has_dependencies() {
        options.limits = Limits::default();
    }
    let solution = qbf_core::solve(formula, &options).expect("nothing stops the solver");
    let mut certificate = Certificate::new(formula, &solution.strategy());
    if rng.u8(..4) == 0 {
        certificate.minimize(formula, Duration::from_millis(20));
    }
    let bytes = certificate.to_bytes(if rng.bool() { Encoding::Text } else { Encoding::Binary });
    assert_eq!(proved(formula, &bytes, &[]), solution.is_true(), "under {options:?}");
    solution.is_true()
}

/// The verdict that a certificate's proof shows under the assumptions, with no search.
fn proved(formula: &Formula, certificate: &[u8], assumed: &[(Var, bool)]) -> bool {
    let circuit = Aiger::from_bytes(certificate).expect("a readable certificate");
    let claim =
        qbf_check::Certificate::new(formula, &circuit).and_then(|all| all.assuming(assumed));
    let options = qbf_check::Options::default();
    let verdict = claim.expect("a well-formed certificate").check(&options);
    assert!(!options.statistics.used_fallback(), "{verdict}: {:?}", options.statistics.objection());
    verdict.winner().expect("a proof gives a verdict") == Quantifier::Exists
}

fn converted(formula: &Formula, rng: &mut Rng) -> Formula {
    let mut bytes = Vec::new();
    let writer = [write::qcir, write::portable_qcir, write::qdimacs, write::qaiger][rng.usize(..4)];
    writer(formula, &mut bytes).expect("writing to memory");
    qcir_parse::read(&bytes).expect("a written formula can be read")
}

/// Asks one solver under assumptions, and then for all winning moves.
fn assume_and_list(formula: &Formula, rng: &mut Rng) {
    let Some(outer) = formula.prefix().first().filter(|block| block.vars.len() <= 5) else {
        return;
    };
    let mut solver = Solver::new(formula, &random_options(rng));
    let wins = |values: &[(Var, bool)]| {
        brute_force_assuming(formula, values) == (outer.quantifier == Quantifier::Exists)
    };
    for _ in 0..2 {
        let assumed: Vec<_> = outer
            .vars
            .iter()
            .filter_map(|&var| Some((var, rng.choice([Some(false), Some(true), None, None])??)))
            .collect();
        let solution = solver.solve_assuming(&assumed).expect("outer variables");
        let bytes = Certificate::new(formula, &solution.strategy()).to_bytes(Encoding::Text);
        assert_eq!(proved(formula, &bytes, &assumed), solution.is_true(), "under {assumed:?}");
        let values = solution.outer_assignment();
        assert_eq!(values.is_some(), wins(&assumed), "wrong under {assumed:?}");
        let is_right =
            |values: Vec<_>| wins(&values) && assumed.iter().all(|value| values.contains(value));
        assert!(values.is_none_or(is_right), "a wrong move under {assumed:?}");
    }
    let cubes: Vec<_> =
        std::iter::from_fn(|| solver.next_winning_cube().expect("nothing stops the solver"))
            .collect();
    for row in 0..1 << outer.vars.len() {
        let values: Vec<_> =
            outer.vars.iter().map(|&var| (var, row >> var.index() & 1 == 1)).collect();
        let covering = cubes.iter().filter(|cube| cube.iter().all(|value| values.contains(value)));
        assert_eq!(
            covering.count(),
            usize::from(wins(&values)),
            "the cubes are wrong about {values:?}"
        );
    }
}

/// The checker accepts a well-formed certificate exactly if it wins each play without foresight.
fn check(formula: &Formula, circuit: &Aiger) {
    let Ok(certificate) = qbf_check::Certificate::new(formula, circuit) else { return };
    let play = |row: usize| {
        let mut values: Vec<bool> = formula.vars().map(|var| row >> var.index() & 1 == 1).collect();
        certificate.play(&mut values);
        values
    };
    let plays: Vec<Vec<bool>> = (0..1 << formula.vars().len()).map(play).collect();
    let is_valid = plays.iter().enumerate().all(|(row, values)| {
        // Each value stays when all later variables are cleared.
        let ignores_later = |var: usize| plays[row % (2 << var)][var] == values[var];
        formula.evaluate(values) == (certificate.winner() == Quantifier::Exists)
            && (0..values.len()).all(ignores_later)
    });
    assert_eq!(
        certificate.check(&Default::default()).is_valid(),
        is_valid,
        "the checker differs from brute force"
    );
}
