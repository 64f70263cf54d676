//! Optima and explanations against brute force.

use fastrand::Rng;
use qbf_cert::{Certificate, Encoding};
use qbf_core::{CallError, Incremental, Limits, Options, Term, explain};
use qbf_words::BigInt;

/// Variables with their levels, and clauses over their positions.
struct Problem {
    levels: Vec<u32>,
    clauses: Vec<Vec<(usize, bool)>>,
    /// Each weight counts where its clause holds.
    cost: Vec<(i64, Vec<(usize, bool)>)>,
}

fn holds(clause: &[(usize, bool)], values: &[bool]) -> bool {
    clause.iter().any(|&(at, value)| values[at] == value)
}

impl Problem {
    fn random(rng: &mut Rng) -> Self {
        let counts = [rng.usize(..8), rng.usize(..3), rng.usize(..3)];
        let levels: Vec<u32> =
            (0..3).flat_map(|level| vec![level; counts[level as usize]]).chain([2]).collect();
        let priced = if counts[0] > 0 && rng.u8(..4) > 0 { counts[0] } else { levels.len() };
        let clause = |rng: &mut Rng, among: usize, lengths| {
            Vec::from_iter((0..rng.usize(lengths)).map(|_| (rng.usize(..among), rng.u8(..4) > 0)))
        };
        let clauses = (0..rng.usize(..16)).map(|_| clause(rng, levels.len(), 2..5)).collect();
        let (kind, count) = (rng.u8(..4), rng.usize(..12));
        let item = |position| {
            let weight = [1, 1i64 << position, rng.i64(1..9), rng.i64(-50..50)][usize::from(kind)];
            (weight, clause(rng, priced, 1..3))
        };
        Self { cost: (0..count).map(item).collect(), levels, clauses }
    }

    /// The least cost that `exists` can guarantee from here, if it can meet these clauses.
    fn value(&self, clauses: &[usize], values: &mut Vec<bool>) -> Option<i64> {
        let Some(level) = self.levels.get(values.len()) else {
            let cost = self.cost.iter().filter(|item| holds(&item.1, values)).map(|item| item.0);
            return clauses.iter().all(|&at| holds(&self.clauses[at], values)).then(|| cost.sum());
        };
        let [first, second] = [false, true].map(|value| {
            values.push(value);
            (self.value(clauses, values), values.pop()).0
        });
        if level % 2 == 1 {
            Some(first?.max(second?))
        } else {
            first.into_iter().chain(second).min()
        }
    }

    fn solver(&self, options: &Options) -> (Incremental, Vec<(BigInt, Term)>) {
        let mut solver = Incremental::new(options);
        let terms: Vec<Term> = self
            .levels
            .iter()
            .zip(0..)
            .map(|(&level, at)| solver.variable(level, format!("v{at}")))
            .collect();
        let literal = |&(at, value): &(usize, bool)| terms[at].negate_if(!value);
        self.clauses.iter().for_each(|clause| solver.add_clause(clause.iter().map(literal)));
        let cost = self
            .cost
            .iter()
            .map(|(weight, clause)| ((*weight).into(), solver.or(clause.iter().map(literal))));
        let cost = cost.collect();
        (solver, cost)
    }
}

fn proved(solver: &Incremental) -> Option<bool> {
    let mut checking = qbf_check::Options::default();
    checking.requires_proof = true;
    let bytes = Certificate::of_latest(solver).unwrap().to_bytes(Encoding::Binary);
    qbf_check::check(&solver.formula(), &bytes, &checking).unwrap().truth()
}

#[test]
fn optima_are_right_and_certified() {
    let mut feasible = 0;
    for seed in 0..2000 {
        let (problem, mut options) =
            (Problem::random(&mut Rng::with_seed(seed)), Options::default());
        options.limits = [Limits::TINY, options.limits][usize::from(seed % 3 > 0)];
        let ((solver, cost), all) =
            (problem.solver(&options), Vec::from_iter(0..problem.clauses.len()));
        let (found, wanted) = (solver.minimize(&cost), problem.value(&all, &mut Vec::new()));
        assert_eq!((&found.value, found.stopped), (&wanted.map(BigInt::from), None), "{seed}");
        assert_eq!(proved(&found.unbeaten.unwrap()), Some(false), "{seed}");
        if let Some(value) = found.value {
            feasible += 1;
            assert_eq!(
                (found.bound, proved(&found.reached.unwrap())),
                (value.clone(), Some(true)),
                "{seed}"
            );
            let mut played = found.outer_move.iter().map(|literal| !literal.is_negated()).collect();
            assert_eq!(problem.value(&all, &mut played), wanted, "{seed}");
            let gain: Vec<_> = cost.iter().map(|(weight, term)| (-weight, *term)).collect();
            assert!(seed % 10 > 0 || solver.maximize(&gain).value == Some(-value), "{seed}");
        }
    }
    assert!((1000..1990).contains(&feasible), "{feasible}");
}

/// The search is cancelled as soon as it reports progress, which it never does for an easy call. The
/// cheap moves would have to put 13 pigeons into 12 holes.
#[test]
fn a_stopped_search_has_its_best_move_and_a_bound() {
    let mut solver = Incremental::default();
    let cancel = solver.options.cancel.clone();
    solver.options.on_progress = Some(qbf_core::Callback::new(move |_| cancel.cancel()));
    let [fee, extra] = ["fee", "extra"].map(|name| solver.variable(0, name));
    let seats: Vec<Term> = (0..13 * 12).map(|at| solver.variable(0, format!("seat{at}"))).collect();
    solver.add(fee);
    seats.chunks(12).for_each(|row| solver.add_clause(row.iter().copied().chain([extra])));
    for first in 0..seats.len() {
        seats[first..]
            .iter()
            .step_by(12)
            .skip(1)
            .for_each(|&other| solver.add_clause([!seats[first], !other]));
    }
    let found = solver.minimize(&[(2.into(), fee), (1.into(), extra)]);
    assert_eq!(
        (found.stopped, found.value, found.bound),
        (Some(CallError::Cancelled), Some(3.into()), 2.into())
    );
    assert!(found.outer_move.contains(&extra) && found.unbeaten.is_none());
}

#[test]
fn explanations_are_minimal_and_their_plays_break_what_they_say() {
    let mut explained = 0;
    for seed in 0..1500 {
        let problem = Problem::random(&mut Rng::with_seed(seed));
        let (formula, constraints) = problem.solver(&Options::default()).0.constraints();
        let (all, background) = (Vec::from_iter(0..constraints.len()), seed as usize % 3);
        let loses = |clauses: &[usize]| {
            problem
                .value(&[&all[..background.min(all.len())], clauses].concat(), &mut Vec::new())
                .is_none()
        };
        let found =
            explain(&formula, &constraints, |at| at >= background, &Options::default()).unwrap();
        assert_eq!(found.is_some(), loses(&all), "{seed}");
        let Some(found) = found else { continue };
        explained += 1;
        let without = |at: usize| [&found.needed[..at], &found.needed[at + 1..]].concat();
        assert!(
            loses(&found.needed) && !(0..found.needed.len()).any(|at| loses(&without(at))),
            "{seed}"
        );
        let broken = all.iter().copied().filter(|&at| !holds(&problem.clauses[at], &found.play));
        assert!(!found.broken.is_empty() && found.broken == Vec::from_iter(broken), "{seed}");
    }
    assert!(explained > 100, "{explained}");
}
