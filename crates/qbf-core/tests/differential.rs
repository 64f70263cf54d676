//! Verdicts, strategies, assumptions and listed moves against brute force.

use qbf_core::{Options, Refinement, SolveError, Solver, Strategy, Technique, solve};
use qbf_testing::{brute_force, brute_force_assuming, random_formula};
use qcir_parse::{Builder, Formula, Quantifier, Var};

fn random_options(seed: u64) -> Options {
    let mut rng = fastrand::Rng::with_seed(!seed);
    let mut options = Options::default();
    options.limits = qbf_core::Limits::TINY;
    options.engine = qbf_core::engine_names().nth(seed as usize % 20).map(Into::into);
    options.refine = *rng.choice(Refinement::ALL).unwrap();
    options.disabled = Technique::ALL.iter().copied().filter(|_| rng.bool()).collect();
    options.threads = rng.usize(1..4);
    options.seed = seed;
    options
}

fn assignments(vars: &[Var]) -> impl Iterator<Item = Vec<(Var, bool)>> {
    (0..1usize << vars.len())
        .map(|bits| vars.iter().enumerate().map(|(i, &var)| (var, bits >> i & 1 == 1)).collect())
}

/// Plays against every choice of the loser that respects the assumptions.
fn assert_wins(formula: &Formula, strategy: &Strategy, assumptions: &[(Var, bool)], seed: u64) {
    let loser: Vec<Var> =
        formula.vars().filter(|&var| formula.quantifier(var) != strategy.winner()).collect();
    for moves in assignments(&loser) {
        if moves.iter().any(|&(var, value)| assumptions.contains(&(var, !value))) {
            continue;
        }
        let mut values = vec![false; formula.vars().len()];
        moves.iter().for_each(|&(var, value)| values[var.index()] = value);
        strategy.play(&mut values);
        assert!(
            assumptions.iter().all(|&(var, value)| values[var.index()] == value),
            "seed {seed}"
        );
        assert_eq!(
            formula.evaluate(&values),
            strategy.winner() == Quantifier::Exists,
            "seed {seed}"
        );
    }
}

#[test]
fn verdicts_and_strategies_are_right_under_random_options() {
    for seed in 0..6000 {
        let formula = random_formula(seed);
        let solution = solve(&formula, &random_options(seed)).unwrap();
        assert_eq!(solution.is_true(), brute_force(&formula), "seed {seed}");
        assert_wins(&formula, &solution.strategy(), &[], seed);
        if let Some(assignment) = solution.outer_assignment() {
            assert_eq!(assignment.len(), formula.prefix()[0].vars.len());
            assert_eq!(
                brute_force_assuming(&formula, &assignment),
                solution.is_true(),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn solving_again_under_assumptions_is_right() {
    for seed in 0..800 {
        let (formula, mut rng) = (random_formula(seed), fastrand::Rng::with_seed(seed));
        let Some(outer) = formula.prefix().first() else { continue };
        let mut solver = Solver::new(&formula, &random_options(seed));
        let mut answers = vec![(Vec::new(), solver.solve().unwrap())];
        for _ in 0..4 {
            let assume = |&var: &Var| rng.bool().then(|| (var, rng.bool()));
            let assumptions: Vec<_> = outer.vars.iter().filter_map(assume).collect();
            let solution = solver.solve_assuming(&assumptions).unwrap();
            answers.push((assumptions, solution));
        }
        answers.push((Vec::new(), solver.solve().unwrap()));
        for (assumptions, solution) in answers {
            assert_eq!(
                solution.is_true(),
                brute_force_assuming(&formula, &assumptions),
                "seed {seed}"
            );
            assert_wins(&formula, &solution.strategy(), &assumptions, seed);
        }
    }
}

#[test]
fn each_winning_move_is_in_exactly_one_cube() {
    for seed in 0..800 {
        let formula = random_formula(seed);
        let Some(outer) = formula.prefix().first() else { continue };
        let mut solver = Solver::new(&formula, &random_options(seed));
        let cubes: Vec<_> = std::iter::from_fn(|| solver.next_winning_cube().unwrap()).collect();
        for assignment in assignments(&outer.vars) {
            let wins = brute_force_assuming(&formula, &assignment)
                == (outer.quantifier == Quantifier::Exists);
            let covering =
                cubes.iter().filter(|cube| cube.iter().all(|value| assignment.contains(value)));
            assert_eq!(covering.count(), usize::from(wins), "seed {seed}");
        }
        assert_eq!(solver.solve().unwrap().is_true(), brute_force(&formula), "seed {seed}");
    }
}

#[test]
fn bad_assumptions_and_cancellation_are_errors() {
    let mut builder = Builder::new();
    let (x, y) = (builder.var(Quantifier::Forall, "x"), builder.var(Quantifier::Exists, "y"));
    let matrix = builder.xor(x.into(), y.into());
    let (formula, options) = (builder.finish(matrix), Options::default());
    let mut solver = Solver::new(&formula, &options);
    assert_eq!(solver.solve_assuming(&[(y, true)]).unwrap_err(), SolveError::NotOuter(y));
    assert_eq!(
        solver.solve_assuming(&[(x, true), (x, false)]).unwrap_err(),
        SolveError::Contradictory(x)
    );
    options.cancel.cancel();
    assert_eq!(solver.solve().unwrap_err(), SolveError::Stopped);
}
