//! Each pass alone, on the strategies of random formulas and on random circuits.

use qbf_core::{Options, Refinement, Technique};
use qcir_parse::Quantifier;

use super::*;
use crate::aig::Lit;
use crate::{Certificate, Encoding};

type Pass = fn(&Circuit, &Formula) -> Circuit;

const PASSES: [Pass; 4] = [
    |circuit, _| resubstitute::<1>(circuit, Deadline::NEVER),
    |circuit, _| resubstitute::<16>(circuit, Deadline::NEVER),
    |circuit, formula| sweep::sweep(circuit, formula, Deadline::NEVER),
    |circuit, formula| freedom::exploit(circuit, formula, Deadline::NEVER),
];

/// Without preprocessing and with the weakest refinement, circuits have most to lose.
fn clumsy_circuit(formula: &Formula) -> Circuit {
    let mut options = Options::default();
    (options.refine, options.disabled) = (Refinement::Justify, Technique::ALL[..4].to_vec());
    Circuit::new(formula, &qbf_core::solve(formula, &options).unwrap().strategy())
}

#[test]
fn every_pass_keeps_certificates_valid_in_form_and_function() {
    let mut saved = [0; PASSES.len()];
    for seed in 0..600 {
        let formula = qbf_testing::random_formula(seed);
        let circuit = clumsy_circuit(&formula);
        for (pass, saved) in PASSES.iter().zip(&mut saved).filter(|_| circuit.and_count() > 0) {
            let smaller = pass(&circuit, &formula);
            *saved += circuit.and_count().saturating_sub(smaller.and_count());
            let truth = smaller.winner == Quantifier::Exists;
            let bytes = Certificate::of_circuit(&formula, smaller).to_bytes(Encoding::Binary);
            let verdict = qbf_check::check(&formula, &bytes, &Default::default()).unwrap();
            assert!(
                matches!(verdict, qbf_check::Verdict::Valid { truth: t, semantic_dependencies: false, .. } if t == truth),
                "seed {seed}: {verdict:?}"
            );
        }
    }
    assert!(saved.iter().all(|&gates| gates > 0), "{saved:?}");
}

#[test]
fn rewriting_and_sweeping_keep_every_function() {
    let mut builder = qcir_parse::Builder::new();
    let inputs: Vec<_> = (0..11).map(|index| builder.forall(index.to_string())).collect();
    let mut tautology = inputs.clone();
    tautology.push(!inputs[0]);
    let matrix = builder.or(tautology);
    let formula = builder.finish(matrix);
    let table = |circuit: &Circuit, row: usize| {
        let mut values: Vec<Lit> =
            (0..12).map(|bit| Lit::FALSE.negate_if(row << 1 >> bit & 1 == 1)).collect();
        for (_, [left, right]) in circuit.aig.gates() {
            values.push(left.through(&values).min(right.through(&values)));
        }
        circuit
            .outputs
            .iter()
            .chain(circuit.hints[0].signals())
            .map(|lit| lit.through(&values))
            .collect::<Vec<_>>()
    };
    for seed in 0..40 {
        let (mut circuit, mut rng) = (clumsy_circuit(&formula), fastrand::Rng::with_seed(seed));
        let mut pool: Vec<Lit> = (1..12).map(Lit::of).collect();
        for _ in 0..120 {
            let [a, b, c] = [12, 30, 200].map(|reach| {
                pool[rng.usize(pool.len().saturating_sub(reach)..pool.len())].negate_if(rng.bool())
            });
            pool.push(if rng.bool() { circuit.aig.and(a, c) } else { circuit.aig.ite(c, a, b) });
        }
        (circuit.outputs, circuit.hints) =
            (pool[125..].to_vec(), vec![qbf_core::Hint::Core(pool[60..70].to_vec())]);
        for pass in &PASSES[..3] {
            let smaller = pass(&circuit, &formula);
            assert!(
                (0..1 << 11).all(|row| table(&circuit, row) == table(&smaller, row)),
                "seed {seed}"
            );
        }
    }
}
