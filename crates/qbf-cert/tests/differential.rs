//! The solver against brute force, and each of its certificates against the checker, which
//! has to accept it by its proof alone.

use std::time::Duration;

use qbf_cert::{Certificate, Encoding};
use qbf_core::{Options, Refinement, Solver, Technique, solve};
use qbf_testing::{
    brute_force, brute_force_assuming, random_clauses, random_formula, random_large, shuffled,
};
use qcir_parse::aiger::Aiger;
use qcir_parse::{Formula, Lit};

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
                    Technique::TrivialWins,
                    Technique::Diagrams,
                    Technique::Instantiation,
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
        assert_certified(&shuffled(&clauses, seed), brute_force(&formula), &Options::default());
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

/// The counter that shows a technique at work.
fn counter_of(technique: Technique) -> &'static str {
    match technique {
        Technique::Literals => "variables_fixed",
        Technique::Definitions => "variables_defined",
        Technique::Synthesis => "variables_synthesised",
        Technique::Expansion => "variables_expanded",
        Technique::Functions => "function_moves",
        Technique::Lookahead => "lookahead_copies",
        Technique::Postponing => "clauses_postponed",
        Technique::PartialModels => "partial_models",
        Technique::LightSat => "light_sat_calls",
        Technique::TrivialWins => "variables_trivial",
        Technique::Diagrams => "variables_compiled",
        Technique::Instantiation => "variables_instantiated",
        Technique::Improving => "moves_improved",
        _ => panic!("{technique} needs a counter"),
    }
}

#[test]
fn every_technique_fires_unless_it_is_disabled() {
    let count = |formula: &Formula, options: &Options, technique| {
        let mut solver = Solver::new(formula, options);
        let truth = solver.solve().unwrap().is_true();
        let entries = solver.statistics().entries();
        (entries.into_iter().find(|entry| entry.0 == counter_of(technique)).unwrap().1, truth)
    };
    for &technique in Technique::ALL {
        let mut alone = Options::default();
        let is_off = |&other: &Technique| other != technique && other != Technique::LightSat;
        alone.disabled = Technique::ALL.iter().copied().filter(is_off).collect();
        let mut without = alone.clone();
        without.disabled.push(technique);
        let formulas = (0..1000).flat_map(|seed| [random_formula(seed), random_clauses(seed)]);
        let fired = formulas.filter(|formula| count(formula, &alone, technique).0 > 0).take(5);
        let check = |formula: Formula| {
            let (count, truth) = count(&formula, &without, technique);
            assert_eq!(count, 0, "{technique} fires while it is disabled");
            assert_certified(&formula, truth, &alone);
        };
        assert_eq!(fired.map(check).count(), 5, "{technique} does not fire");
    }
}

/// Proofs by interpolation nest their scopes, and now and then an outer scope is contradictory
/// before the inner ones are done. That takes thousands of formulas to come up.
#[test]
fn instantiation_is_right_and_certified_for_both_players() {
    let (mut options, mut wins) = (Options::default(), [0; 2]);
    let is_off =
        |&other: &Technique| ![Technique::Instantiation, Technique::LightSat].contains(&other);
    options.disabled = Technique::ALL.iter().copied().filter(is_off).collect();
    (options.refine, options.seed) = (Refinement::Justify, 1);
    for formula in (0..4000).map(random_formula).filter(|formula| formula.prefix().len() > 2) {
        let (truth, mut solver) = (brute_force(&formula), Solver::new(&formula, &options));
        solver.solve().unwrap();
        let has_won = |&(name, count): &(&str, u64)| name == "variables_instantiated" && count > 0;
        if solver.statistics().entries().iter().any(has_won) {
            wins[usize::from(truth)] += 1;
            assert_certified(&formula, truth, &options);
        }
    }
    assert!(wins.iter().all(|&count| count >= 100), "{wins:?}");
}

/// Two adders of 24 bits of which some bit has to agree, with exclusive ors whose clauses do not show their
/// output. Only the inputs may be left, however the variables are numbered.
#[test]
fn gates_are_recovered_in_any_order() {
    let mut builder = qcir_parse::Builder::new();
    let words: Vec<_> =
        (0..24).map(|bit| ["a", "b"].map(|name| builder.forall(format!("{name}{bit}")))).collect();
    let (mut carries, mut agreements) = (words[0], Vec::new());
    for &[a, b] in &words[1..] {
        let half = builder.xor(a, b);
        let sums = carries.map(|carry| builder.xor(half, carry));
        agreements.push(!builder.xor(sums[0], sums[1]));
        carries = carries.map(|carry| builder.ite(half, carry, a));
    }
    let (matrix, mut text) = (builder.or(agreements), Vec::new());
    qcir_parse::write::qdimacs(&builder.finish(matrix), &mut text).unwrap();
    let clauses = qcir_parse::read(&text).unwrap();
    for seed in 0..10 {
        let formula = shuffled(&clauses, seed);
        let entries = qbf_core::summarize(&formula).entries();
        assert!(
            entries.iter().any(|&(name, left)| name == "variables_left" && left <= 48),
            "{entries:?}"
        );
        assert_certified(&formula, false, &Options::default());
    }
}

/// Clauses for a circuit with four inputs of each player. `gate` gives those for an output and three
/// earlier variables. The root asks for one of the last gates.
fn circuit_as_clauses(seed: u64, gate: impl Fn(Lit, [Lit; 3]) -> Vec<Vec<Lit>>) -> Formula {
    let (mut rng, mut builder) = (fastrand::Rng::with_seed(seed), qcir_parse::Builder::new());
    let mut lits: Vec<Lit> = (0..4).map(|at| builder.forall(format!("x{at}"))).collect();
    lits.extend((0..4).map(|at| builder.exists(format!("y{at}"))));
    let mut clauses = Vec::new();
    for at in 0..200 {
        let operands = rng.choose_multiple(lits.iter().copied(), 3);
        let operands = [0, 1, 2].map(|at| if rng.bool() { operands[at] } else { !operands[at] });
        lits.push(builder.exists(format!("g{at}")));
        clauses.extend(gate(lits[lits.len() - 1], operands));
    }
    clauses.push(lits[108..].to_vec());
    let clauses: Vec<Lit> = clauses.into_iter().map(|clause| builder.or(clause)).collect();
    let matrix = builder.and(clauses);
    builder.finish(matrix)
}

#[test]
fn majority_gates_and_copies_are_recovered_in_any_order() {
    let majority = |out: Lit, [a, b, c]: [Lit; 3]| {
        let pairs = [[a, b], [a, c], [b, c]].into_iter();
        pairs.flat_map(|[x, y]| [vec![out, !x, !y], vec![!out, x, y]]).collect()
    };
    let and_or_copy = |out: Lit, [a, b, c]: [Lit; 3]| match c.is_negated() {
        true => vec![vec![out, !a], vec![!out, a]],
        false => vec![vec![out, !a, !b], vec![!out, a], vec![!out, b]],
    };
    for seed in 0..10 {
        for formula in [circuit_as_clauses(seed, majority), circuit_as_clauses(seed, and_or_copy)] {
            let truth = solve(&formula, &Options::default()).unwrap().is_true();
            let formula = shuffled(&formula, seed);
            let entries = qbf_core::summarize(&formula).entries();
            let is_small = |&(name, left): &(&str, u64)| name == "variables_left" && left <= 8;
            assert!(entries.iter().any(is_small), "{entries:?}");
            assert_certified(&formula, truth, &Options::default());
        }
    }
}

#[test]
fn large_formulas_are_certified_and_keep_their_verdict_when_renamed() {
    let mut verdicts = [0; 2];
    for seed in 0..30 {
        let mut options = Options::default();
        options.seed = 1 + seed % 7;
        let truth = solve(&random_large(seed, 0), &options).unwrap().is_true();
        verdicts[usize::from(truth)] += 1;
        for spelling in 0..3 {
            let formula = random_large(seed, spelling);
            assert!(formula.vars().len() >= 200);
            assert_certified(&formula, truth, &options);
        }
    }
    assert!(verdicts.iter().all(|&count| count >= 5), "{verdicts:?}");
}

#[test]
fn longer_searches_are_certified() {
    for seed in 0..150 {
        let (formula, mut rng) = (random_clauses(seed), fastrand::Rng::with_seed(seed));
        let mut options = Options::default();
        let truth = solve(&formula, &options).unwrap().is_true();
        (options.seed, options.threads) = (seed, 1 + rng.usize(..3));
        options.refine = *rng.choice(Refinement::ALL).unwrap();
        options.disabled = Technique::ALL.iter().copied().filter(|_| rng.bool()).collect();
        assert_certified(&formula, truth, &options);
    }
}

/// One solver answers several calls, so each proof also draws on what the earlier ones have learnt.
#[test]
fn answers_under_assumptions_are_certified() {
    for seed in 0..1000 {
        let (formula, mut rng) = (random_formula(seed), fastrand::Rng::with_seed(seed));
        let mut options = Options::default();
        options.threads = 1 + rng.usize(..2);
        options.disabled = Technique::ALL.iter().copied().filter(|_| rng.bool()).collect();
        let mut solver = Solver::new(&formula, &options);
        for _ in 0..3 {
            let outer = formula.prefix().iter().take(1).flat_map(|block| &block.vars);
            let assumed: Vec<_> = outer
                .filter_map(|&var| Some((var, rng.choice([Some(false), Some(true), None, None])??)))
                .collect();
            let strategy = solver.solve_assuming(&assumed).unwrap().strategy();
            let bytes = Certificate::with_proof(&formula, &strategy).to_bytes(Encoding::Binary);
            let (circuit, checking) = (Aiger::from_bytes(&bytes).unwrap(), Default::default());
            let claim = qbf_check::Certificate::new(&formula, &circuit).unwrap();
            let verdict = claim.assuming(&assumed).unwrap().check(&checking);
            assert_eq!(verdict.truth(), Some(brute_force_assuming(&formula, &assumed)), "{seed}");
            let statistics = checking.statistics;
            assert!(!statistics.used_fallback(), "seed {seed}: {:?}", statistics.objection());
        }
    }
}
