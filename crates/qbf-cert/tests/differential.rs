//! The solver against brute force, and each of its certificates against the checker, which
//! has to accept it by its proof alone.

use std::time::Duration;

use qbf_cert::{Certificate, Encoding};
use qbf_core::{Limits, Options, Refinement, Solver, Technique, engine_names, solve};
use qbf_testing::{
    brute_force, brute_force_assuming, random_clauses, random_formula, random_large, shuffled,
};
use qcir_parse::aiger::Aiger;
use qcir_parse::{Formula, Lit};

/// Under these limits even small formulas get all techniques and engines.
fn tiny() -> Options {
    let mut options = Options::default();
    options.limits = Limits::TINY;
    options
}

fn assert_certified(formula: &Formula, truth: bool, options: &Options) {
    let solution = solve(formula, options).unwrap();
    assert_eq!(solution.is_true(), truth, "{options:?}");
    let mut certificate = Certificate::with_proof(formula, &solution.strategy());
    if options.seed.is_multiple_of(8) {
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
}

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
/// `QUABS_SEEDS` sets how many.
#[test]
fn formulas_of_every_shape_are_right_and_certified() {
    let seeds: u64 = std::env::var("QUABS_SEEDS").map_or(300, |count| count.parse().unwrap());
    let check = |seed: u64| {
        let (mut formula, mut rng) = (random_formula(seed), fastrand::Rng::with_seed(!seed));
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
        assert_certified(&formula, truth, &options);
        options.limits = Limits::default();
        assert_certified(&formula, truth, &options);
    };
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    std::thread::scope(|scope| {
        for first in 0..threads as u64 {
            scope.spawn(move || (first..seeds).step_by(threads).for_each(check));
        }
    });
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
        Technique::Lookahead => "lookahead_copies",
        Technique::Postponing => "clauses_postponed",
        Technique::PartialModels => "partial_models",
        Technique::LightSat => "light_sat_calls",
        Technique::TrivialWins => "variables_trivial",
        Technique::Diagrams => "variables_compiled",
        Technique::Instantiation => "variables_instantiated",
        Technique::Improving => "moves_improved",
        Technique::Enumeration => "moves_enumerated",
        Technique::Restarts => "restarts",
        Technique::Factoring => "literals_factored",
        Technique::KillerMoves => "killer_moves",
        _ => panic!("{technique} needs a counter"),
    }
}

#[test]
fn every_technique_fires_unless_it_is_disabled() {
    for &technique in Technique::ALL {
        let (alone, counter) = (only(&[technique]), counter_of(technique));
        let mut without = alone.clone();
        without.disabled.push(technique);
        let formulas = (0..1000).flat_map(|seed| [random_formula(seed), random_clauses(seed)]);
        let fired = formulas.filter(|formula| counted(formula, &alone, counter).1 > 0).take(5);
        let check = |formula: Formula| {
            let (truth, count) = counted(&formula, &without, counter);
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
    let (mut options, mut wins) = (only(&[Technique::Instantiation]), [0; 2]);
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

/// Each block switches on all clauses further in, among which are units and repeated ones.
#[test]
fn factored_clauses_are_right_and_certified() {
    let mut factored = [0; 2];
    for seed in 0..1500 {
        let (mut rng, mut builder) = (fastrand::Rng::with_seed(seed), qcir_parse::Builder::new());
        let (mut lits, mut switches, mut clauses) = (Vec::new(), Vec::new(), Vec::new());
        for block in 0..3 {
            lits.push(builder.forall(format!("x{block}")));
            lits.extend(["y", "z"].map(|name| builder.exists(format!("{name}{block}"))));
            for _ in 0..rng.usize(..=4 * block + 1) {
                let width = rng.usize(1..4);
                let own = rng.choose_multiple(lits.iter().copied(), width).into_iter();
                let own = own.map(|lit| if rng.bool() { lit } else { !lit });
                clauses.push(builder.or(own.chain(switches.iter().copied())));
            }
            switches.push(lits[lits.len() - rng.usize(1..4)]);
        }
        let matrix = builder.and(clauses);
        let (formula, mut options) = (builder.finish(matrix), only(&[Technique::Factoring]));
        options.seed = seed;
        let (truth, count) = counted(&formula, &options, "literals_factored");
        factored[usize::from(truth)] += u32::from(count > 0);
        assert_certified(&formula, brute_force(&formula), &options);
        assert_certified(&formula, truth, &tiny());
    }
    assert!(factored.iter().all(|&count| count >= 100), "{factored:?}");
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
        assert_certified(&formula, false, &tiny());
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
            let truth = solve(&formula, &tiny()).unwrap().is_true();
            let formula = shuffled(&formula, seed);
            let entries = qbf_core::summarize(&formula).entries();
            let is_small = |&(name, left): &(&str, u64)| name == "variables_left" && left <= 8;
            assert!(entries.iter().any(is_small), "{entries:?}");
            assert_certified(&formula, truth, &tiny());
        }
    }
}

/// With `g = a & b`, the clauses of `h = a & !g` also say that `g` is `a & !h`, and `a` is `g | h`.
#[test]
fn gates_whose_operands_read_each_other_are_recovered_in_any_order() {
    for seed in 0..10 {
        let previous = std::cell::Cell::new(None);
        let and = |out: Lit, [a, b, _]: [Lit; 3]| {
            let [a, b] = previous.take().unwrap_or_else(|| {
                previous.set(Some([a, !out]));
                [a, b]
            });
            vec![vec![out, !a, !b], vec![!out, a], vec![!out, b]]
        };
        let formula = circuit_as_clauses(seed, and);
        let truth = solve(&formula, &tiny()).unwrap().is_true();
        let formula = shuffled(&formula, seed);
        let options = only(&[Technique::Definitions]);
        let left = counted(&formula, &options, "variables_left").1;
        assert!(left <= 8, "seed {seed}: {left}");
        assert_certified(&formula, truth, &options);
    }
}

/// Only these techniques, and the light SAT solver.
fn only(techniques: &[Technique]) -> Options {
    let mut options = tiny();
    let is_off = |other: &Technique| *other != Technique::LightSat && !techniques.contains(other);
    options.disabled = Technique::ALL.iter().copied().filter(is_off).collect();
    options
}

/// The verdict, and one counter of the run.
fn counted(formula: &Formula, options: &Options, counter: &str) -> (bool, u64) {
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

/// Each inner variable is implied by earlier ones, and the last ones have to stay false.
#[test]
fn synthesis_finds_the_order_of_shuffled_implications() {
    for seed in 0..20 {
        let (mut rng, mut builder) = (fastrand::Rng::with_seed(seed), qcir_parse::Builder::new());
        let outer: Vec<Lit> = (0..3).map(|at| builder.exists(format!("a{at}"))).collect();
        let moves: Vec<Lit> = (0..6).map(|at| builder.forall(format!("x{at}"))).collect();
        let state: Vec<Lit> = (0..12).map(|at| builder.exists(format!("y{at}"))).collect();
        let mut clauses = vec![builder.or([!moves[0], state[0]])];
        for at in 1..state.len() {
            for earlier in [at - 1, rng.usize(..at)] {
                clauses.push(builder.or([!state[earlier], !moves[rng.usize(..6)], state[at]]));
            }
        }
        clauses.extend((0..3).map(|at| builder.or([outer[at], !state[9 + at]])));
        clauses.push(builder.or(outer.iter().map(|&lit| !lit)));
        let matrix = builder.and(clauses);
        let (formula, options) =
            (shuffled(&builder.finish(matrix), seed), only(&[Technique::Synthesis]));
        let (truth, synthesised) = counted(&formula, &options, "variables_synthesised");
        assert_eq!((truth, synthesised), (false, 12), "seed {seed}");
        assert_certified(&formula, truth, &options);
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

#[test]
fn rivals_differ_and_are_right_and_certified() {
    let engine = |number| Options::of_rival(number).engine;
    assert_eq!(engine(0), None);
    let engines: std::collections::HashSet<_> = (1..32).filter_map(engine).collect();
    assert_eq!(engines.len(), engine_names().filter(|&name| name != "pinning").count());
    for seed in 0..320 {
        let formula = random_formula(seed);
        assert_certified(&formula, brute_force(&formula), &Options::of_rival(seed % 32));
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
            let bytes = Certificate::with_proof(&formula, &strategy).to_bytes(Encoding::Binary);
            let (circuit, checking) = (Aiger::from_bytes(&bytes).unwrap(), Default::default());
            let claim = qbf_check::Certificate::new(&formula, &circuit).unwrap();
            let verdict = claim.assuming(&assumed).unwrap().check(&checking);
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
        let verdict = qbf_check::check(&formula, &bytes, &Default::default()).unwrap();
        assert_eq!(verdict.truth(), Some(brute_force(&formula)), "seed {seed}: {verdict}");
    }
}
