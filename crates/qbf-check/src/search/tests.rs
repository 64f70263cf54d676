//! Small queries never get past the plain call, so the later stages are tested directly.

use qbf_kernel::Edge;

use super::answer::Answer;
use super::graph::{Graph, word};
use super::refute::refute_hard;
use super::sat::Solver;
use super::*;
use crate::limits::Limits;

const INPUTS: usize = 12;

fn values(graph: &Graph, inputs: &[bool]) -> Vec<u64> {
    let mut words = vec![0];
    words.extend(inputs.iter().map(|&value| u64::from(value).wrapping_neg()));
    for node in words.len()..graph.len() {
        let [left, right] = graph.operands(node).unwrap();
        words.push(word(left, &words) & word(right, &words));
    }
    words
}

/// Many edges are seldom true, or never, which is what random simulation gets wrong.
fn random_graph(rng: &mut fastrand::Rng) -> (Graph, Vec<Edge>) {
    let mut graph = Graph::with_inputs(INPUTS);
    let mut pool: Vec<Edge> = (0..INPUTS).map(Edge::input).collect();
    for _ in 0..30 {
        let edges: [Edge; 8] =
            std::array::from_fn(|_| pool[rng.usize(..pool.len())].negate_if(rng.u8(..4) == 0));
        pool.push(match rng.u8(..5) {
            0 => graph.xor(edges[0], edges[1]),
            1 => graph.ite(edges[0], edges[1], edges[2]),
            _ => graph.and_all(edges[..rng.usize(2..8)].iter().copied()),
        });
    }
    (graph, pool)
}

#[test]
fn plain_contradictions_are_contradictions() {
    let mut found = 0;
    for seed in 0..20 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (graph, _) = random_graph(&mut rng);
        let inputs = |row: usize| std::array::from_fn::<_, INPUTS, _>(|bit| row >> bit & 1 == 1);
        let rows: Vec<_> = (0..1 << INPUTS).map(|row| values(&graph, &inputs(row))).collect();
        for gate in (1 + INPUTS..graph.len()).map(Edge::to) {
            let mut edges = graph.conjuncts(gate, |_| rng.u8(..4) > 0);
            edges.retain(|_| rng.u8(..8) > 0);
            edges.push(gate.negate_if(rng.bool()));
            edges.iter_mut().for_each(|edge| *edge = edge.negate_if(rng.u8(..6) == 0));
            if graph.are_contradictory(&mut edges) {
                found += 1;
                assert!(rows.iter().all(|row| edges.iter().any(|edge| word(*edge, row) == 0)));
            }
        }
    }
    assert!(found > 100, "{found}");
}

#[test]
fn a_very_wide_clause_is_searched() {
    let mut graph = Graph::with_inputs(20_000);
    let some = !graph.and_all((0..20_000).map(|input| !Edge::input(input)));
    let mut solver = Solver::one_sided(&Limits::new(None, 1));
    solver.add(&graph, &[some]);
    (1..20_000).for_each(|input| solver.add(&graph, &[!Edge::input(input)]));
    assert!(matches!(solver.solve(&graph, &[], Some(10)), Answer::Holds(inputs) if inputs[0]));
    assert_eq!(solver.solve(&graph, &[!Edge::input(0)], Some(10)), Answer::Never);
}

#[test]
fn sweeping_and_splitting_agree_with_brute_force() {
    let mut refuted = 0;
    for seed in 0..300 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (mut graph, pool) = random_graph(&mut rng);
        let mut pick = |from: usize| pool[rng.usize(from..pool.len())];
        let cases: Vec<Edge> =
            (0..seed % 200 + 1).map(|_| !graph.and_all([pick(30), pick(20), pick(12)])).collect();
        let rows: Vec<Vec<u64>> = (0..1 << INPUTS)
            .map(|row| {
                values(&graph, &std::array::from_fn::<_, INPUTS, _>(|bit| row >> bit & 1 == 1))
            })
            .collect();
        let always = |edge: &Edge| rows.iter().all(|row| word(*edge, row) != 0);
        // All true cases, and at most one that fails.
        let failing = cases.iter().copied().find(|case| seed % 2 == 0 && !always(case));
        let target = !graph.and_all(cases.into_iter().filter(always).chain(failing));
        let limits = Limits::new(None, 1 + seed as usize % 3);
        match refute_hard(&graph, target, &limits) {
            Answer::Holds(inputs) => {
                assert_ne!(word(target, &values(&graph, &inputs)), 0, "seed {seed}")
            }
            answer => {
                assert_eq!((answer, failing), (Answer::Never, None), "seed {seed}");
                refuted += 1;
            }
        }
        let unswept = split::refute(&graph, target, &limits);
        assert_eq!(unswept == Answer::Never, failing.is_none(), "seed {seed}");
    }
    assert!((100..250).contains(&refuted), "{refuted}");
}
