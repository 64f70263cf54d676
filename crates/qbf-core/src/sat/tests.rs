//! Both back ends against enumeration, on interleaved additions and calls.

use super::*;
use crate::log::Win;

const VARS: usize = 10;

fn has_model(clauses: &[&Vec<Lit>], assumptions: &[Lit]) -> bool {
    (0..1u32 << VARS).any(|bits| {
        let holds = |lit: &Lit| (bits >> lit.var() & 1 == 1) != lit.is_negated();
        assumptions.iter().all(holds) && clauses.iter().all(|clause| clause.iter().any(holds))
    })
}

#[test]
fn models_cores_and_proofs_are_right() {
    for seed in 0..300 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut sat = Sat::new(seed % 6 != 0);
        if seed % 2 == 1 {
            sat.allow_partial_models();
        }
        let vars: Vec<Lit> = (0..VARS).map(|_| sat.new_var(rng.bool())).collect();
        let mut draw = |sizes: std::ops::Range<usize>| -> Vec<Lit> {
            (0..rng.usize(sizes)).map(|_| vars[rng.usize(..VARS)].negate_if(rng.bool())).collect()
        };
        let (mut clauses, mut assumptions) = (Vec::new(), Vec::new());
        for round in 0..70 {
            let clause = draw(if round % 9 == 8 { 1..4 } else { 3..5 });
            let tag = Win { worker: round, guard: Vec::new(), level: 0, reply: None };
            sat.add(&clause, Proof::of_win(tag, Proof::default()));
            clauses.push(clause);
            if round % 2 == 0 {
                assumptions.truncate(round % 3);
                assumptions.extend(draw(0..3));
            }
            match sat.solve(&assumptions, UNLIMITED, &Stop::default()).unwrap() {
                Answer::Satisfiable => {
                    assert!(assumptions.iter().all(|&lit| sat.value(lit)), "seed {seed}");
                    let satisfied = |clause: &Vec<Lit>| clause.iter().any(|&lit| sat.value(lit));
                    assert!(clauses.iter().all(satisfied), "seed {seed}");
                }
                Answer::Unsatisfiable(failed, proof) => {
                    assert!(failed.iter().all(|lit| assumptions.contains(lit)), "seed {seed}");
                    let used: Vec<_> =
                        proof.wins().iter().map(|(win, _)| &clauses[win.worker]).collect();
                    assert!(!has_model(&used, &failed), "seed {seed}");
                }
                Answer::Unknown => panic!("no limit was set"),
            }
        }
    }
}

#[test]
fn a_hard_problem_moves_to_cadical() {
    let mut sat = Sat::new(true);
    let holes = 8;
    let pigeons: Vec<Vec<Lit>> =
        (0..=holes).map(|_| (0..holes).map(|_| sat.new_var(false)).collect()).collect();
    for (index, pigeon) in pigeons.iter().enumerate() {
        sat.add(pigeon, Proof::default());
        for other in &pigeons[..index] {
            for hole in 0..holes {
                sat.add(&[!pigeon[hole], !other[hole]], Proof::default());
            }
        }
    }
    let answer = sat.solve(&[], UNLIMITED, &Stop::default()).unwrap();
    assert!(matches!(answer, Answer::Unsatisfiable(..)));
    assert!(matches!(sat.backend, Backend::Cadical(_)));
}
