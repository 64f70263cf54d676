//! The solver against brute force, and each of its certificates against the checker, which
//! has to accept it by its proof alone.

mod dependencies;
mod engines;
mod harness;
mod sampling;
mod simplification;
mod words;

use std::ops::Range;
use std::sync::Mutex;

use harness::{assert_certified, check_and_export, counted, only, seeds, tiny};
use qbf_cert::{Certificate, Encoding};
use qbf_core::{Limits, Options, Refinement, Solver, Technique, engine_names, solve};
use qbf_testing::{
    brute_force, brute_force_assuming, random_clauses, random_formula, random_large,
    random_safety_game, random_tables, shuffled,
};
use qcir_parse::Formula;
use qcir_parse::aiger::Aiger;

/// Preprocessing decides many small formulas, so each refinement also runs without it.
#[test]
fn every_refinement_is_right_and_certified() {
    for seed in 0..2000 {
        let formula = random_formula(seed);
        let (truth, mut options) = (brute_force(&formula), tiny());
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
        assert_certified(&clauses, brute_force(&formula), &tiny());
        assert_certified(&shuffled(&clauses, seed), brute_force(&formula), &tiny());
    }
}

/// Circuits and shuffled clauses under random options, with tiny limits and the default ones.
#[test]
fn formulas_of_every_shape_are_right_and_certified() {
    let Range { start, end } = seeds();
    let fired = Mutex::new(vec![0; Technique::ALL.len()]);
    let check = |seed: u64| {
        let mut formula = if seed % 8 == 7 { random_tables(seed) } else { random_formula(seed) };
        let mut rng = fastrand::Rng::with_seed(!seed);
        let (truth, mut options) = (brute_force(&formula), tiny());
        if rng.u8(..4) == 0 {
            let mut text = Vec::new();
            qcir_parse::write::qdimacs(&formula, &mut text).unwrap();
            formula = shuffled(&qcir_parse::read(&text).unwrap(), seed);
        }
        (options.seed, options.refine) = (seed, *rng.choice(Refinement::ALL).unwrap());
        options.disabled = Technique::ALL.iter().copied().filter(|_| rng.bool()).collect();
        options.engine =
            rng.choice(engine_names().collect::<Vec<_>>()).filter(|_| rng.bool()).map(Into::into);
        let counters = assert_certified(&formula, truth, &options).entries();
        for (count, &technique) in fired.lock().unwrap().iter_mut().zip(Technique::ALL) {
            let counter = counter_of(technique);
            *count += counters.iter().filter(|&&(name, it)| name == counter && it > 0).count();
        }
        options.limits = Limits::default();
        assert_certified(&formula, truth, &options);
    };
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    std::thread::scope(|scope| {
        for first in 0..threads as u64 {
            scope.spawn(move || (start + first..end).step_by(threads).for_each(check));
        }
        // A definition reads a context that another one narrows.
        check(991_410);
    });
    println!("{:?}", Vec::from_iter(Technique::ALL.iter().zip(fired.into_inner().unwrap())));
}

#[test]
fn every_technique_alone_and_in_combination_is_right_and_certified() {
    for seed in 2000..2400 {
        let (formula, mut rng) = (random_formula(seed), fastrand::Rng::with_seed(seed));
        let (truth, mut options) = (brute_force(&formula), tiny());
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
        Technique::Unate => "variables_unate",
        Technique::Definitions => "variables_defined",
        Technique::Synthesis => "variables_synthesised",
        Technique::Expansion => "variables_expanded",
        Technique::Functions => "function_moves",
        Technique::Postponing => "clauses_postponed",
        Technique::PartialModels => "partial_models",
        Technique::LightSat => "light_sat_calls",
        Technique::TrivialWins => "variables_trivial",
        Technique::Diagrams => "variables_compiled",
        Technique::Lookahead | Technique::Instantiation => "variables_instantiated",
        Technique::Improving => "moves_improved",
        Technique::Enumeration => "moves_enumerated",
        Technique::Restarts => "restarts",
        Technique::Factoring => "literals_factored",
        Technique::KillerMoves => "killer_moves",
        Technique::Sampling => "sampling_won",
        Technique::Extremes => "extremes_won",
        Technique::Exhaustion => "exhaustion_won",
        Technique::Annealing => "annealing_won",
        Technique::Words => "word_moves",
        Technique::Fixpoint => "fixpoint_won",
        Technique::Cofactoring => "comparisons_cofactored",
        Technique::MinimalCores => "leaves_dropped",
        _ => panic!("{technique} needs a counter"),
    }
}

#[test]
fn every_technique_fires_unless_it_is_disabled() {
    for &technique in Technique::ALL {
        let (mut alone, counter) = (only(&[technique]), counter_of(technique));
        // The search would be done with such small formulas before these have warmed up.
        let needs_time =
            matches!(technique, Technique::Annealing | Technique::Exhaustion | Technique::Words);
        alone.engine = needs_time.then(|| technique.name().into());
        if technique == Technique::Fixpoint {
            // Without it, a true game is decided only if its tables fit.
            alone.limits = Limits::default();
        }
        let mut without = alone.clone();
        without.disabled.push(technique);
        let formulas = (0..1000).flat_map(|seed| match technique {
            Technique::Fixpoint => vec![random_safety_game(seed).0],
            Technique::Cofactoring => vec![simplification::lifted_game(seed)],
            _ => vec![random_formula(seed), random_clauses(seed), words::formula(seed).0],
        });
        let fired = formulas.filter(|formula| counted(formula, &alone, counter).1 > 0).take(5);
        let check = |formula: Formula| {
            let (truth, count) = counted(&formula, &without, counter);
            assert_eq!(count, 0, "{technique} fires while it is disabled");
            assert_certified(&formula, truth, &alone);
        };
        assert_eq!(fired.map(check).count(), 5, "{technique} does not fire");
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
        options.limits = [Limits::TINY, options.limits][usize::from(seed % 3 > 0)];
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
        let mut options = tiny();
        options.threads = 1 + rng.usize(..2);
        options.disabled = Technique::ALL.iter().copied().filter(|_| rng.bool()).collect();
        let mut solver = Solver::new(&formula, &options);
        for _ in 0..3 {
            let outer = formula.prefix().iter().take(1).flat_map(|block| &block.vars);
            let assumed: Vec<_> = outer
                .filter_map(|&var| Some((var, rng.choice([Some(false), Some(true), None, None])??)))
                .collect();
            let strategy = solver.solve_assuming(&assumed).unwrap().strategy();
            let bytes = Certificate::new(&formula, &strategy).to_bytes(Encoding::Binary);
            let (circuit, checking) = (Aiger::from_bytes(&bytes).unwrap(), Default::default());
            let claim = qbf_check::Certificate::new(&formula, &circuit).unwrap();
            let verdict = check_and_export(&claim.assuming(&assumed).unwrap(), &checking);
            let exists_wins =
                verdict.winner().map(|winner| winner == qcir_parse::Quantifier::Exists);
            assert_eq!(exists_wins, Some(brute_force_assuming(&formula, &assumed)), "{seed}");
            let statistics = checking.statistics;
            assert!(!statistics.used_fallback(), "seed {seed}: {:?}", statistics.objection());
        }
    }
}

/// Without a log the strategy is made of all the winner's moves, and the checker has to search.
#[test]
fn certificates_without_proofs_are_valid() {
    for seed in 0..1500 {
        let (formula, mut rng) = (random_formula(seed), fastrand::Rng::with_seed(seed));
        let mut options = tiny();
        (options.proofs, options.refine) = (false, *rng.choice(Refinement::ALL).unwrap());
        options.disabled = Technique::ALL.iter().copied().filter(|_| rng.u8(..4) > 0).collect();
        let strategy = solve(&formula, &options).unwrap().strategy();
        let bytes = Certificate::new(&formula, &strategy).to_bytes(Encoding::Binary);
        let circuit = Aiger::from_bytes(&bytes).unwrap();
        let matched = qbf_check::Certificate::new(&formula, &circuit).unwrap();
        let verdict = check_and_export(&matched, &Default::default());
        assert_eq!(verdict.truth(), Some(brute_force(&formula)), "seed {seed}: {verdict}");
    }
}
