//! The invariant that soundness rests on, under random steps: whatever the checker holds is true
//! in every play that the winner loses and that meets the open assumptions.

use std::collections::BinaryHeap;

use fastrand::Rng;
use qbf_kernel::{Edge, Kernel, Start};
use qbf_testing::proof::{Step, Token, pack, random_step};
use qcir_parse::aiger::Aiger;
use qcir_parse::{Formula, Quantifier};

use super::numbers::Numbers;
use super::team::{Claims, Member};
use super::*;
use crate::Certificate;

/// Random functions of all of the loser's variables, for some of the winner's.
fn random_circuit(formula: &Formula, rng: &mut Rng) -> Aiger {
    let winner = if rng.bool() { Quantifier::Exists } else { Quantifier::Forall };
    let (mut outputs, inputs): (Vec<_>, Vec<_>) =
        formula.vars().partition(|&var| formula.quantifier(var) == winner);
    outputs.retain(|_| rng.u8(..4) > 0);
    let (first_gate, last_gate) = (inputs.len() + 1, inputs.len() + 3);
    let mut lines = vec![format!("aag {last_gate} {} 0 {} 3", inputs.len(), outputs.len() + 1)];
    lines.extend((1..first_gate).map(|input| (2 * input).to_string()));
    lines.extend(outputs.iter().map(|_| rng.usize(..2 * last_gate + 2).to_string()));
    lines.push(u8::from(winner == Quantifier::Exists).to_string());
    for own in (first_gate..=last_gate).map(|gate| 2 * gate) {
        lines.push(format!("{own} {} {}", rng.usize(..own), rng.usize(..own)));
    }
    for (side, vars) in [("i", &inputs), ("o", &outputs)] {
        let symbol = |(position, &var)| format!("{side}{position} {}", formula.name(var));
        lines.extend(vars.iter().enumerate().map(symbol));
    }
    lines.push(format!("o{} result\n", outputs.len()));
    Aiger::from_bytes(lines.join("\n").as_bytes()).unwrap()
}

fn packed(steps: &[Step]) -> Proof {
    Proof::in_comment(&pack(steps)).unwrap()
}

fn start(certificate: &Certificate<'_>, steps: &[Step], claims: Claims) -> (Steps, Member) {
    let (claim, proof) = (certificate.to_claim(), packed(steps));
    let start = Start::new(&claim);
    let steps = Steps::new(&proof, certificate, &start).unwrap();
    (steps, Member { kernel: Kernel::new(&claim, start), claims })
}

/// By node: the edge that is false in the play.
fn false_edges(graph: &qbf_kernel::Graph, play: &[bool]) -> Vec<Edge> {
    let mut edges = vec![Edge::FALSE];
    for node in 1..graph.nodes() {
        let all_hold = || graph.operands(node).iter().all(|&edge| edges[edge.node()] != edge);
        edges.push(Edge::to(node).negate_if(play.get(node - 1).copied().unwrap_or_else(all_hold)));
    }
    edges
}

#[test]
fn accepted_steps_are_true_in_every_lost_play() {
    let mut accepted = [0; 10];
    for seed in 0..1000 {
        let (formula, mut rng) = (qbf_testing::random_formula(seed), Rng::with_seed(seed));
        let variables = formula.vars().len();
        let circuit = random_circuit(&formula, &mut rng);
        let certificate = Certificate::new(&formula, &circuit).unwrap();
        let play = |_| {
            let mut values: Vec<bool> = (0..variables).map(|_| rng.bool()).collect();
            certificate.play(&mut values);
            values
        };
        let mut lost: Vec<Vec<bool>> = (0..40).map(play).collect();
        lost.retain(|values| formula.evaluate(values) != certificate.claim());
        let (mut steps, mut member) = start(&certificate, &[], Claims::default());
        let mut graph = Start::new(&certificate.to_claim()).graph;
        let mut assumed = Vec::new();
        for _ in (0..60).filter(|_| !lost.is_empty()) {
            // Each step gets a reader of its own, so that the test can go on after an objection.
            let nodes = std::mem::take(&mut steps.numbers.nodes);
            let step = random_step(nodes.len(), &mut rng);
            steps.numbers = Numbers::new(&packed(std::slice::from_ref(&step))).unwrap();
            steps.numbers.nodes = nodes;
            if steps.next(&mut member).is_ok() {
                let Token::Number(kind) = step[0] else { unreachable!() };
                accepted[kind as usize] += 1;
                let edges = step.iter().filter_map(|token| match *token {
                    Token::Literal(literal) => {
                        Some(Edge(literal as u32).through(&steps.numbers.nodes))
                    }
                    Token::Number(_) => None,
                });
                match kind {
                    0 => _ = graph.intern(&BinaryHeap::from_iter(edges).into_sorted_vec()),
                    7 => assumed.extend(edges),
                    _ => {}
                }
                assumed.pop_if(|_| kind == 8);
            }
            for play in &lost {
                // A lemma that is accepted adds a fact, so only plays that must remain are tried.
                let edges = false_edges(&graph, play);
                if assumed.iter().all(|&edge| edges[edge.node()] != edge) {
                    let excludes = qbf_kernel::Step::Lemma(&edges, &Default::default());
                    assert!(member.kernel.take(excludes).is_err(), "seed {seed}: {step:?}");
                }
            }
        }
    }
    assert!(accepted.iter().all(|&count| count > 200), "{accepted:?}");
}

/// Two checkers take the same random steps in a random interleaving, beside one that is alone.
#[test]
fn checkers_that_share_lemmas_first_object_where_a_lone_one_does() {
    let mut spared = [0; 2];
    for seed in 0..1000 {
        let (formula, mut rng) = (qbf_testing::random_formula(seed), Rng::with_seed(seed));
        let circuit = random_circuit(&formula, &mut rng);
        let certificate = Certificate::new(&formula, &circuit).unwrap();
        let nodes = start(&certificate, &[], Claims::default()).0.numbers.nodes.len();
        let steps = std::iter::repeat_with(|| random_step(nodes, &mut rng));
        let steps: Vec<_> =
            steps.filter(|step| matches!(step[0], Token::Number(1 | 2))).take(20).collect();
        let mut lone = start(&certificate, &steps, Claims::default());
        let expected = (0..steps.len()).find(|_| lone.0.next(&mut lone.1).is_err());

        let claims = Claims::default();
        let mut team = [(); 2].map(|()| start(&certificate, &steps, claims.share()));
        let (mut taken, mut objections) = ([0; 2], [None; 2]);
        while let Some(&next) = rng.choice(&Vec::from_iter(
            (0..2).filter(|&at| taken[at] < steps.len() && objections[at].is_none()),
        )) {
            let (reader, member) = &mut team[next];
            objections[next] = reader.next(member).err().map(|_| taken[next]);
            taken[next] += 1;
        }
        assert_eq!(objections.into_iter().flatten().min(), expected, "seed {seed}");
        for (count, objection) in spared.iter_mut().zip(objections) {
            *count += usize::from(expected.is_some() && objection != expected);
        }
    }
    assert!(spared.iter().all(|&count| count > 100), "{spared:?}");
}
