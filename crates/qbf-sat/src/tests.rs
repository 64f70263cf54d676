//! Both back ends against enumeration, on interleaved additions and calls.

use super::*;

const VARS: usize = 10;

fn has_model(clauses: &[&Vec<Lit>], assumptions: &[Lit]) -> bool {
    (0..1u32 << VARS).any(|bits| {
        let holds = |lit: &Lit| (bits >> lit.var() & 1 == 1) != lit.is_negated();
        assumptions.iter().all(holds) && clauses.iter().all(|clause| clause.iter().any(holds))
    })
}

/// Whether the clauses and the assumptions give a conflict by unit propagation.
fn propagation_refutes(clauses: &[&Vec<Lit>], assumptions: &[Lit]) -> bool {
    let mut holding: std::collections::BTreeSet<Lit> = assumptions.iter().copied().collect();
    loop {
        let before = holding.len();
        for clause in clauses {
            let mut open = clause.iter().filter(|&&lit| !holding.contains(&!lit));
            let Some(&first) = open.next() else { return true };
            if open.all(|&lit| lit == first) {
                holding.insert(first);
            }
        }
        if holding.len() == before {
            return holding.iter().any(|&lit| holding.contains(&!lit));
        }
    }
}

/// A solver and its clauses. The note of each axiom is the position of its clause.
struct Subject {
    sat: Sat,
    clauses: Vec<Vec<Lit>>,
}

impl Subject {
    fn add(&mut self, clause: Vec<Lit>) {
        let reason = self.sat.log().axiom([self.clauses.len() as u32], Step::NONE);
        self.sat.add(&clause, reason);
        self.clauses.push(clause);
    }

    /// The failed assumptions and the step, or `None` after checking the model.
    fn solve(&mut self, assumptions: &[Lit]) -> Option<(Vec<Lit>, Step)> {
        match self.sat.solve(assumptions, UNLIMITED, &Stop::default()).unwrap() {
            Answer::Satisfiable => {
                let holds = |&lit: &Lit| self.sat.value(lit);
                assert!(assumptions.iter().all(holds));
                assert!(self.clauses.iter().all(|clause| clause.iter().any(holds)));
                None
            }
            Answer::Unsatisfiable(failed, step) => {
                assert!(failed.iter().all(|lit| assumptions.contains(lit)));
                Some((failed, step))
            }
            Answer::Unknown => panic!("no limit was set"),
        }
    }

    /// Checks every lemma behind the refutations, and returns the given clauses that they used.
    fn check(&mut self, refutations: &[(Vec<Lit>, Step)]) -> Vec<&Vec<Lit>> {
        let (log, mut entry) = (self.sat.log(), Entry::default());
        let trace = log.trace(refutations.iter().map(|&(_, step)| step));
        let (mut known, mut used) = (std::collections::BTreeMap::new(), Vec::new());
        for &axiom in &trace.axioms {
            log.read(axiom, &mut entry);
            used.push(&self.clauses[entry.words[0] as usize]);
            known.insert(axiom, self.clauses[entry.words[0] as usize].clone());
        }
        for &lemma in &trace.lemmas {
            log.read(lemma, &mut entry);
            assert!(
                entry
                    .premises
                    .iter()
                    .all(|&step| trace.last_use(step).is_none_or(|last| last >= lemma))
            );
            let premises: Vec<_> = entry.premises.iter().map(|step| &known[step]).collect();
            let opposite: Vec<Lit> = entry.lits().map(|lit| !lit).collect();
            assert!(propagation_refutes(&premises, &opposite));
            known.insert(lemma, entry.lits().collect());
        }
        for (failed, step) in refutations {
            assert!(known[step].iter().all(|&lit| failed.contains(&!lit)));
        }
        used
    }
}

#[test]
fn models_cores_and_proofs_are_right() {
    for seed in 0..300 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (starts_heavy, partial_models) = (seed % 6 == 0, seed % 2 == 1);
        let mut sat = Sat::new(Settings {
            starts_heavy,
            models: [Models::Any, Models::Near, Models::Extreme][seed as usize / 6 % 3],
            partial_models,
            seed,
            ..Settings::logging(true)
        });
        let vars: Vec<Lit> = (0..VARS).map(|_| sat.new_var(rng.bool())).collect();
        let mut draw = |sizes: std::ops::Range<usize>| -> Vec<Lit> {
            (0..rng.usize(sizes)).map(|_| vars[rng.usize(..VARS)].negate_if(rng.bool())).collect()
        };
        let (mut subject, mut assumptions) = (Subject { sat, clauses: Vec::new() }, Vec::new());
        for round in 0..70 {
            subject.add(draw(if round % 9 == 8 { 1..4 } else { 3..5 }));
            if round % 2 == 0 {
                assumptions.truncate(round % 3);
                assumptions.extend(draw(0..3));
            }
            if let Some(refutation) = subject.solve(&assumptions) {
                let used = subject.check(std::slice::from_ref(&refutation));
                assert!(!has_model(&used, &refutation.0), "seed {seed}");
            }
        }
    }
}

/// Gates are added under the trail of the last call. If a consequence of theirs were lost on
/// backtracking, the solver would stop at inputs that break a constraint.
#[test]
fn the_inputs_of_a_circuit_are_a_model_without_its_gates() {
    let mut models = 0;
    for seed in 0..300 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut sat = Sat::new(Settings { is_circuit: true, ..Settings::default() });
        let inputs: Vec<Lit> = (0..VARS).map(|_| sat.new_var(true)).collect();
        let mut draw = |count: usize| -> Vec<Lit> {
            (0..count).map(|_| inputs[rng.usize(..VARS)].negate_if(rng.bool())).collect()
        };
        let (mut constraints, mut assumptions) = (Vec::new(), Vec::new());
        for round in 0..12 {
            // One of four conjunctions has to hold.
            let (cubes, mut gates) = ([0; 4].map(|_| draw(2)), Vec::new());
            for cube in &cubes {
                let gate = sat.new_var(false);
                cube.iter().for_each(|&lit| sat.define(&[!gate, lit], Step::NONE));
                gates.push(gate);
            }
            sat.add(&gates, Step::NONE);
            constraints.push(cubes);
            assumptions.truncate(round % 4);
            assumptions.extend(draw(2));
            if let Answer::Satisfiable =
                sat.solve(&assumptions, UNLIMITED, &Stop::default()).unwrap()
            {
                let holds = |cube: &Vec<Lit>| cube.iter().all(|&lit| sat.value(lit));
                assert!(constraints.iter().all(|cubes| cubes.iter().any(holds)), "seed {seed}");
                models += 1;
            }
        }
    }
    assert!(models > 1000, "{models}");
}

/// Random clauses are added until there is no model, with calls under assumptions in between. They
/// get hard enough to move to CaDiCaL in the middle, and the log is collected many times.
#[test]
fn the_handover_to_cadical_keeps_models_and_proofs_right() {
    for seed in 0..4 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut sat =
            Sat::new(Settings { partial_models: seed % 2 == 1, ..Settings::logging(true) });
        let vars: Vec<Lit> = (0..190).map(|_| sat.new_var(rng.bool())).collect();
        let mut draw = |size: usize| -> Vec<Lit> {
            (0..size).map(|_| vars[rng.usize(..vars.len())].negate_if(rng.bool())).collect()
        };
        let (mut subject, mut refutations) = (Subject { sat, clauses: Vec::new() }, Vec::new());
        let mut calls = [0; 2];
        while refutations.last().is_none_or(|(failed, _): &(Vec<Lit>, _)| !failed.is_empty()) {
            (0..10).for_each(|_| subject.add(draw(3)));
            calls[usize::from(subject.sat.is_heavy())] += 1;
            refutations.extend(subject.solve(&draw(subject.clauses.len() / 10 % 4)));
        }
        assert!(calls[0] > 10 && calls[1] > 1, "seed {seed}: {calls:?}");
        subject.check(&refutations);
    }
}
