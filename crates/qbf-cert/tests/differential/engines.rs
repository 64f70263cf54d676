//! Formulas that one engine or refinement has to decide.

use qbf_core::{Options, Refinement, Solver, Technique, engine_names, solve};
use qbf_testing::{brute_force, random_clauses, random_formula, random_tables};
use qcir_parse::{Lit, Quantifier};

use crate::harness::{assert_certified, counted, only};

/// Proofs by interpolation nest their scopes, and now and then an outer scope is contradictory
/// before the inner ones are done. That takes thousands of formulas to come up.
#[test]
fn instantiation_is_right_and_certified_for_both_players() {
    let (mut options, mut wins) = (only(&[Technique::Lookahead, Technique::Instantiation]), [0; 2]);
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

#[test]
fn trivial_wins_are_right_and_certified_for_both_players_of_a_long_game() {
    let (mut options, mut wins) = (only(&[Technique::TrivialWins]), [[0; 2]; 2]);
    options.engine = Some("trivial-wins".into());
    for formula in (0..4000).map(random_formula).filter(|formula| formula.prefix().len() > 2) {
        if counted(&formula, &options, "variables_trivial").1 > 0 {
            let truth = brute_force(&formula);
            let exists_moves_last =
                formula.prefix().last().unwrap().quantifier == Quantifier::Exists;
            wins[usize::from(exists_moves_last)][usize::from(truth)] += 1;
            assert_certified(&formula, truth, &options);
        }
    }
    assert!(wins.as_flattened().iter().all(|&count| count >= 5), "{wins:?}");
}

/// The clauses of a lookup table are lemmas, which each engine's proof has to carry in its own way.
#[test]
fn lookup_tables_are_right_and_certified() {
    for seed in 0..1500 {
        let formula = random_tables(seed);
        let (engine, technique) = [
            ("search", Technique::LightSat),
            ("sampling", Technique::Sampling),
            ("expansion", Technique::Lookahead),
            ("expansion", Technique::Instantiation),
        ][seed as usize % 4];
        let mut options = only(&[technique]);
        options.engine = Some(engine.into());
        assert_certified(&formula, brute_force(&formula), &options);
    }
}

#[test]
fn a_lone_block_is_decided_without_sat_for_both_players() {
    for (technique, counter) in
        [(Technique::Exhaustion, "exhaustion_won"), (Technique::Diagrams, "variables_compiled")]
    {
        let (mut options, mut wins) = (only(&[technique]), [0; 2]);
        options.engine = Some(technique.name().into());
        for formula in (0..4000).map(random_formula).filter(|formula| formula.prefix().len() == 1) {
            let truth = brute_force(&formula);
            let owner_wins = truth == (formula.prefix()[0].quantifier == Quantifier::Exists);
            let counters = assert_certified(&formula, truth, &options).entries();
            wins[usize::from(owner_wins)] +=
                counters.iter().filter(|it| it.0 == counter && it.1 > 0).count();
        }
        assert!(wins.iter().all(|&count| count >= 3), "{technique}: {wins:?}");
    }
}

/// The verdict then comes from a search that was paused many times, after others were given up.
#[test]
fn answers_of_restarts_are_right_and_certified() {
    let mut restarts = 0;
    for seed in 0..90 {
        let (formula, mut options) = (random_clauses(seed), only(&[Technique::Restarts]));
        (options.seed, options.threads) = (seed, 1 + (seed % 2) as usize);
        options.engine = Some(["project", "repair", "reseeding"][seed as usize % 3].into());
        restarts += counted(&formula, &options, "restarts").1.min(1);
        assert_certified(&formula, solve(&formula, &only(&[])).unwrap().is_true(), &options);
    }
    assert!(restarts >= 30, "{restarts}");
}

/// The inner word has to equal one of the outer words that are switched on. Constants would need
/// a refinement for each value.
#[test]
fn repaired_moves_copy_words() {
    for refine in [Refinement::Repair, Refinement::Project] {
        let mut builder = qcir_parse::Builder::new();
        let choices = ["a", "b", "c"].map(|name| builder.forall(name));
        let mut word = |name: &str, is_outer: bool| -> Vec<Lit> {
            let names = (0..20).map(|bit| format!("{name}{bit}"));
            names
                .map(|name| if is_outer { builder.forall(name) } else { builder.exists(name) })
                .collect()
        };
        let (outer, inner) = (["a", "b", "c"].map(|name| word(name, true)), word("y", false));
        let mut disjuncts = vec![builder.and(choices.map(|choice| !choice))];
        for (choice, outer) in choices.into_iter().zip(outer) {
            let bits: Vec<Lit> =
                outer.iter().zip(&inner).map(|(&x, &y)| !builder.xor(x, y)).collect();
            disjuncts.push(builder.and(bits.into_iter().chain([choice])));
        }
        let matrix = builder.or(disjuncts);
        let (formula, mut options) = (builder.finish(matrix), only(&[]));
        options.refine = refine;
        let refinements = counted(&formula, &options, "refinements").1;
        assert!((1..=3).contains(&refinements), "{refine}: {refinements}");
        let narrowed = counted(&formula, &options, "moves_narrowed").1;
        assert_eq!(narrowed > 0, refine == Refinement::Project);
        assert_certified(&formula, true, &options);
    }
}

/// Each outer variable switches on one of two inner clauses. With `as_circuit`, a gate that is no
/// clause keeps local search away.
#[test]
fn improved_moves_save_most_refinements() {
    for as_circuit in [false, true] {
        let mut refinements = [0; 2];
        for seed in 0..4 {
            let (mut rng, mut builder) =
                (fastrand::Rng::with_seed(seed), qcir_parse::Builder::new());
            let outer: Vec<Lit> = (0..36).map(|at| builder.forall(format!("x{at}"))).collect();
            let inner: Vec<Lit> = (0..24).map(|at| builder.exists(format!("y{at}"))).collect();
            let mut clauses = Vec::new();
            for switch in outer.iter().flat_map(|&lit| [lit, !lit]) {
                let lits = rng.choose_multiple(inner.iter().copied(), 3);
                let lits = lits.into_iter().map(|lit| if rng.bool() { lit } else { !lit });
                clauses.push(builder.or(lits.chain([switch])));
            }
            if as_circuit {
                let both = builder.and([inner[0], inner[1]]);
                clauses.push(builder.or([both, inner[2], inner[3], inner[4], inner[5]]));
            }
            let matrix = builder.and(clauses);
            let (formula, options) = (builder.finish(matrix), only(&[Technique::Improving]));
            let runs = [&only(&[]), &options].map(|it| counted(&formula, it, "refinements"));
            assert_certified(&formula, runs[0].0, &options);
            (0..2).for_each(|at| refinements[at] += runs[at].1);
        }
        assert!(4 * refinements[1] < refinements[0], "{refinements:?}");
    }
}

/// Each clause has one outer and three inner literals, near the ratio at which the formula turns false.
#[test]
fn pressing_moves_are_right_and_certified() {
    let (options, mut wins) = (only(&[Technique::Improving]), [0; 2]);
    for seed in 0..60 {
        let (mut rng, mut builder) = (fastrand::Rng::with_seed(seed), qcir_parse::Builder::new());
        let outer: Vec<Lit> = (0..14).map(|at| builder.forall(format!("x{at}"))).collect();
        let inner: Vec<Lit> = (0..24).map(|at| builder.exists(format!("y{at}"))).collect();
        let clause = |_| {
            let lits = [rng.choose_multiple(&outer, 1), rng.choose_multiple(&inner, 3)].concat();
            builder.or(lits.into_iter().map(|&lit| if rng.bool() { lit } else { !lit }))
        };
        let clauses: Vec<Lit> = (0..135).map(clause).collect();
        let matrix = builder.and(clauses);
        let formula = builder.finish(matrix);
        let truth = solve(&formula, &only(&[])).unwrap().is_true();
        assert_certified(&formula, truth, &options);
        wins[usize::from(truth)] +=
            usize::from(counted(&formula, &options, "pressing_moves").1 > 0);
    }
    assert!(wins.iter().all(|&count| count >= 5), "{wins:?}");
}

#[test]
fn rivals_differ_and_are_right_and_certified() {
    let engine = |number| Options::of_rival(number).engine;
    assert_eq!(engine(0), None);
    let engines: std::collections::HashSet<_> = (1..32).filter_map(engine).collect();
    assert_eq!(
        engines.len(),
        engine_names().filter(|it| !["pinning", "twin", "words"].contains(it)).count()
    );
    for seed in 0..320 {
        let formula = random_formula(seed);
        assert_certified(&formula, brute_force(&formula), &Options::of_rival(seed % 32));
    }
}
