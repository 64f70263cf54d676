//! Seeded sequences of incremental calls against brute force, with their certificates.
//!
//! `SEQUENCES` sets their number.

use fastrand::Rng;
use qbf_cert::{Certificate, Encoding};
use qbf_core::{Answer, CallError, Incremental, Options, Technique, Term};
use qbf_testing::{brute_force_assuming, random_formula};
use qcir_parse::aiger::Aiger;
use qcir_parse::{Formula, Quantifier, Var};

/// The solver, and a plain record of what it was told.
struct Session {
    rng: Rng,
    solver: Incremental,
    /// Each with its name.
    variables: Vec<(Term, String)>,
    frames: usize,
}

impl Session {
    fn new(seed: u64) -> Self {
        let (mut rng, mut options) = (Rng::with_seed(seed), Options::default());
        options.limits = qbf_core::Limits::TINY;
        options.engine = qbf_core::engine_names().nth(seed as usize % 20).map(Into::into);
        options.seed = rng.u64(..3);
        options.threads = if rng.u8(..8) == 0 { 2 } else { 1 };
        if rng.bool() {
            options.disabled = Technique::ALL.iter().copied().filter(|_| rng.bool()).collect();
        }
        let (mut solver, mut variables) = (Incremental::new(&options), Vec::new());
        if rng.bool() {
            let (formula, terms) = (random_formula(seed), &mut Vec::new());
            (solver, *terms) = Incremental::from_formula(&formula, &options);
            let names = formula.vars().map(|var| formula.name(var).to_owned());
            variables.extend(terms.iter().copied().zip(names));
        }
        let mut session = Self { rng, solver, variables, frames: 0 };
        while session.variables.len() < 6 {
            session.declare();
        }
        session
    }

    fn declare(&mut self) {
        let level = if self.rng.bool() { 0 } else { self.rng.u32(..7) };
        let name = format!("new{}", self.variables.len());
        self.variables.push((self.solver.variable(level, &*name), name));
    }

    fn var(&self, formula: &Formula, term: Term) -> (Var, bool) {
        let name = &self.variables[term.variable().unwrap()].1;
        (formula.vars().find(|&var| formula.name(var) == name).unwrap(), !term.is_negated())
    }

    fn outer(&self, formula: &Formula) -> Vec<Term> {
        let terms = self.variables.iter().map(|&(term, _)| term);
        terms.filter(|&term| formula.block_of(self.var(formula, term).0) == 0).collect()
    }

    fn circuit(&mut self, pool: &[Term], depth: u32) -> Term {
        if depth == 0 {
            return pool[self.rng.usize(..pool.len())].negate_if(self.rng.bool());
        }
        let [a, b, c] = [(); 3].map(|()| {
            let depth = self.rng.u32(..depth);
            self.circuit(pool, depth)
        });
        match self.rng.u8(..8) {
            0 => self.solver.and([a, b]),
            1 => self.solver.xor(a, b),
            2 => self.solver.ite(a, b, c),
            3 => self.solver.or([a, b]),
            _ => self.solver.or([a, b, c]),
        }
    }

    fn change(&mut self) {
        match self.rng.u8(..12) {
            0 if self.variables.len() < 13 => self.declare(),
            1 => self.solver.insert_levels(self.rng.u32(..5)),
            2..=4 => {
                assert_eq!(self.solver.pop(), self.frames > 0);
                self.frames = self.frames.saturating_sub(1);
            }
            kind => {
                if self.rng.u8(..4) > 0 {
                    self.solver.push();
                    self.frames += 1;
                }
                let all = || self.variables.iter().map(|&(term, _)| term).collect();
                let pool = if kind < 8 { self.outer(&self.solver.formula()) } else { all() };
                let depth = [0, 1, 1, 1, 2, 3][self.rng.usize(..6)];
                let constraint = self.circuit(&pool, depth);
                self.solver.add(constraint);
                assert!(Certificate::of_latest(&self.solver).is_none());
            }
        }
    }

    /// Returns the verdict.
    fn call(&mut self) -> bool {
        let formula = self.solver.formula();
        let (outer, mut assumptions) = (self.outer(&formula), Vec::new());
        if self.rng.bool() {
            for &term in &outer {
                assumptions.extend(self.rng.bool().then(|| term.negate_if(self.rng.bool())));
            }
        }
        let Answer { is_true, outer_move, core, .. } = self.solver.solve(&assumptions).unwrap();
        let values =
            |terms: &[Term]| terms.iter().map(|&term| self.var(&formula, term)).collect::<Vec<_>>();
        assert_eq!(is_true, brute_force_assuming(&formula, &values(&assumptions)));
        let has_won = is_true == (formula.prefix()[0].quantifier == Quantifier::Exists);
        let witness = if has_won { outer_move.unwrap() } else { core.unwrap() };
        let (few, many) = if has_won { (&assumptions, &witness) } else { (&witness, &assumptions) };
        assert!(few.iter().all(|term| many.contains(term)));
        assert!(!has_won || witness.len() == outer.len());
        assert_eq!(is_true, brute_force_assuming(&formula, &values(&witness)));

        let bytes = Certificate::of_latest(&self.solver).unwrap().to_bytes(Encoding::Binary);
        let (circuit, options) = (Aiger::from_bytes(&bytes).unwrap(), Default::default());
        let certificate = qbf_check::Certificate::new(&formula, &circuit).unwrap();
        let verdict = certificate.assuming(&values(&witness)).unwrap().check(&options);
        assert_eq!(
            verdict.winner().map(|winner| winner == Quantifier::Exists),
            Some(is_true),
            "{verdict}"
        );
        assert!(!options.statistics.used_fallback(), "{:?}", options.statistics);
        is_true
    }
}

#[test]
fn sequences_agree_with_brute_force_and_have_proofs() {
    let count = std::env::var("SEQUENCES").map_or(1500, |count| count.parse().unwrap());
    let (mut verdicts, mut ways) = ([0; 2], [0; 3]);
    for seed in 0..count {
        let run = std::panic::AssertUnwindSafe(|| {
            let mut session = Session::new(seed);
            for _ in 0..8 {
                (0..session.rng.u8(..3)).for_each(|_| session.change());
                verdicts[usize::from(session.call())] += 1;
            }
            ways.iter_mut().zip(session.solver.statistics()).for_each(|(sum, way)| *sum += way.1);
        });
        assert!(std::panic::catch_unwind(run).is_ok(), "seed {seed}");
    }
    println!("false and true: {verdicts:?}; recalled, resumed and started: {ways:?}");
    assert!(verdicts.iter().chain(&ways).all(|&sum| sum > count / 8), "{verdicts:?} {ways:?}");
}

#[test]
fn a_pop_removes_the_constraints_of_its_frame_only() {
    let mut solver = Incremental::default();
    let (x, y) = (solver.variable(1, "x"), solver.variable(2, "y"));
    solver.add_clause([x, y]);
    solver.push();
    solver.add_clause([x, !y]);
    assert!(!solver.solve(&[]).unwrap().is_true);
    assert!(solver.pop() && solver.solve(&[]).unwrap().is_true);
    solver.add(!y);
    assert_eq!(solver.solve(&[]).unwrap().outer_move, Some(vec![!x]));
}

#[test]
fn constraints_count_in_a_formula_without_variables() {
    let mut solver = Incremental::default();
    assert!(solver.solve(&[]).unwrap().is_true);
    solver.push();
    solver.add_clause([]);
    assert!(!solver.solve(&[]).unwrap().is_true);
    assert!(solver.pop() && solver.solve(&[]).unwrap().is_true);
}

#[test]
fn inserted_levels_lie_between_the_old_ones() {
    let mut solver = Incremental::default();
    let (a, b) = (solver.variable(0, "a"), solver.variable(1, "b"));
    solver.insert_levels(1);
    let (x, y) = (solver.variable(1, "x"), solver.variable(2, "y"));
    for (other, is_true) in [(a, true), (x, true), (b, false)] {
        solver.push();
        let differs = solver.xor(y, other);
        solver.add(differs);
        assert_eq!(solver.solve(&[]).unwrap().is_true, is_true);
        solver.pop();
    }
}

#[test]
fn calls_go_on_after_each_error() {
    let mut solver = Incremental::default();
    let (a, b) = (solver.variable(0, "a"), solver.variable(1, "b"));
    solver.add_clause([a, b]);
    assert_eq!(solver.solve(&[b]), Err(CallError::NotOuter(b)));
    assert_eq!(solver.solve(&[!a, a]), Err(CallError::Contradictory(a)));
    solver.options.timeout = Some(std::time::Duration::ZERO);
    assert_eq!(solver.solve(&[]), Err(CallError::TimedOut));
    solver.options.timeout = None;
    solver.options.cancel.cancel();
    assert_eq!(solver.solve(&[]), Err(CallError::Cancelled));
    solver.options.cancel.reset();
    assert_eq!(solver.solve_polling(&[], || true), Err(CallError::Cancelled));
    assert!(Certificate::of_latest(&solver).is_none());
    assert_eq!(solver.solve_polling(&[], || false).unwrap().outer_move, Some(vec![a]));
}
