//! Each pass alone, on the strategies of random formulas and on random circuits.

use std::cell::Cell;

use qbf_core::{Options, Refinement, Technique};
use qbf_graph::{Edge, Node};

use super::*;
use crate::{Certificate, Encoding};

type Step = fn(&mut Draft, &Formula, &Ports);

const PASSES: [Step; 5] = [
    |draft, _, _| draft.rewrite(resubstitute::<1>, Stop::default, &mut { usize::MAX }),
    |draft, _, _| draft.rewrite(resubstitute::<16>, Stop::default, &mut { usize::MAX }),
    |draft, _, _| draft.rewrite(sweep::sweep, Stop::default, &mut { usize::MAX }),
    |draft, formula, ports| {
        let result = freedom::exploit(&draft.circuit, formula, ports, &Stop::default());
        result.and_then(|(circuit, basis)| draft.replace(circuit, basis, ports, usize::MAX));
    },
    |draft, _, ports| {
        let size = draft.proof_size(ports).unwrap();
        draft.rewrite(resubstitute::<1>, Stop::default, &mut 100);
        // Literals are written as distances, so a pass takes other bytes in a proof than alone.
        assert!(draft.proof_size(ports).unwrap() <= size + 200 + size / 5);
    },
];

/// Without preprocessing and with the weakest refinement, circuits have most to lose.
fn clumsy_certificate(formula: &Formula) -> Certificate {
    let mut options = Options::default();
    (options.refine, options.disabled) = (Refinement::Justify, Technique::ALL[..4].to_vec());
    Certificate::untidy(formula, &qbf_core::solve(formula, &options).unwrap().strategy())
}

#[test]
fn every_pass_keeps_certificates_valid_by_their_proofs() {
    let mut saved = [0; PASSES.len()];
    let small = (0..600).map(|seed| (seed, qbf_testing::random_formula(seed)));
    for (seed, formula) in
        small.chain((0..20).map(|seed| (seed, qbf_testing::random_clauses(seed))))
    {
        let clumsy = clumsy_certificate(&formula);
        for (pass, saved) in PASSES.iter().zip(&mut saved).filter(|_| clumsy.and_count() > 0) {
            let (mut smaller, options) = (clumsy.clone(), qbf_check::Options::default());
            pass(&mut smaller.draft, &formula, &clumsy.ports);
            *saved += clumsy.and_count() - smaller.and_count();
            let bytes = smaller.to_bytes(Encoding::Binary);
            let verdict = qbf_check::check(&formula, &bytes, &options).unwrap();
            assert!(verdict.is_valid() && !options.statistics.used_fallback(), "seed {seed}");
        }
    }
    assert!(saved.iter().all(|&gates| gates > 0), "{saved:?}");
}

#[test]
fn freedom_is_not_exploited_again_after_its_proof_was_too_large() {
    let mut refused = 0;
    for formula in (0..200).map(qbf_testing::random_formula) {
        let Certificate { ports, mut draft, .. } = clumsy_certificate(&formula);
        let mut ample = Freedom { max_size: usize::MAX, max_gates: usize::MAX };
        if draft.clone().exploit(&formula, &ports, Stop::default, &mut ample).is_none() {
            continue;
        }
        let (mut tight, runs) = (Freedom { max_size: 0, max_gates: usize::MAX }, Cell::new(0));
        let stop = || {
            runs.set(runs.get() + 1);
            Stop::default()
        };
        for _ in 0..3 {
            assert_eq!(draft.exploit(&formula, &ports, stop, &mut tight), None);
        }
        assert_eq!(runs.get(), 1);
        refused += 1;
    }
    assert!(refused >= 5, "{refused}");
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
        let mut values: Vec<bool> = (0..12).map(|bit| row << 1 >> bit & 1 == 1).collect();
        let holds = |values: &[bool], edge: &Edge| values[edge.node().index()] != edge.is_negated();
        for gate in circuit.graph.nodes().skip(values.len()) {
            values.push(circuit.graph.operands(gate).iter().all(|edge| holds(&values, edge)));
        }
        circuit.outputs.iter().map(|edge| holds(&values, edge)).collect::<Vec<_>>()
    };
    let Certificate { ports, draft, .. } = clumsy_certificate(&formula);
    for seed in 0..40 {
        let (mut circuit, mut rng) = (draft.circuit.clone(), fastrand::Rng::with_seed(seed));
        let mut pool: Vec<Edge> = (0..11).map(|input| Node::of_variable(input).is(true)).collect();
        for _ in 0..120 {
            let [a, b, c] = [12, 30, 200].map(|reach| {
                pool[rng.usize(pool.len().saturating_sub(reach)..pool.len())].negate_if(rng.bool())
            });
            pool.push(if rng.bool() {
                circuit.graph.and2(a, c)
            } else {
                circuit.graph.ite(c, a, b)
            });
        }
        circuit.outputs = pool[125..].to_vec();
        for pass in &PASSES[..3] {
            let mut smaller = Draft { circuit: circuit.clone(), history: None };
            pass(&mut smaller, &formula, &ports);
            assert!(
                (0..1 << 11).all(|row| table(&circuit, row) == table(&smaller.circuit, row)),
                "seed {seed}"
            );
        }
    }
}
