//! Small queries never get past the plain call, so the later stages are tested directly.

use super::claim::Claim;
use super::flat::Flat;
use super::lemmas::List;
use super::view::View;
use super::*;

const INPUTS: usize = 12;
const WORDS: usize = (1 << INPUTS) / 64;

fn values(graph: &Graph, inputs: &[bool]) -> Vec<u64> {
    let mut words = vec![0];
    words.extend(inputs.iter().map(|&value| u64::from(value).wrapping_neg()));
    for node in words.len()..graph.len() {
        let [left, right] = graph.operands(node).unwrap();
        words.push(left.word(&words) & right.word(&words));
    }
    words
}

/// By node: its values for all inputs, 64 to a word. `extra` has those of any further inputs.
fn tables(graph: &Graph, extra: &[Vec<u64>]) -> Vec<Vec<u64>> {
    let word = |input: usize, word: usize| {
        (0..64).fold(0, |bits, bit| bits | ((word * 64 + bit) as u64 >> input & 1) << bit)
    };
    let inputs = (0..INPUTS).map(|input| (0..WORDS).map(|at| word(input, at)).collect());
    let mut tables = vec![vec![0; WORDS]];
    tables.extend(inputs.chain(extra.iter().cloned()));
    for node in tables.len()..graph.len() {
        tables.push(table(&tables, &graph.operands(node).unwrap()));
    }
    tables
}

fn table(tables: &[Vec<u64>], cube: &[Edge]) -> Vec<u64> {
    let word = |edge: &Edge, at: usize| {
        tables[edge.node()][at] ^ u64::from(edge.is_negated()).wrapping_neg()
    };
    (0..WORDS).map(|at| cube.iter().fold(u64::MAX, |all, edge| all & word(edge, at))).collect()
}

fn any_edge(graph: &Graph, rng: &mut fastrand::Rng) -> Edge {
    Edge::to(rng.usize(..graph.len())).negate_if(rng.bool())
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
                assert!(rows.iter().all(|row| edges.iter().any(|edge| edge.word(row) == 0)));
            }
        }
    }
    assert!(found > 100, "{found}");
}

#[test]
fn flat_copies_are_equivalent_and_ignore_brackets() {
    for seed in 0..200 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (mut graph, _) = random_graph(&mut rng);
        // Gates near each other, so that many conjuncts are redundant or contradictory.
        for _ in 0..100 {
            let near = Edge::to(graph.len() - 1 - rng.usize(..8)).negate_if(rng.bool());
            let other = any_edge(&graph, &mut rng);
            graph.and(near, other);
        }
        let mut flat = Flat::new(&graph);
        let edges = (0..graph.len()).map(|node| Edge::to(node).negate_if(rng.bool()));
        let pairs: Vec<_> = edges.map(|edge| (edge, flat.image(&graph, edge))).collect();
        let (old, new) = (tables(&graph, &[]), tables(&flat.graph, &[]));
        assert!(pairs.iter().all(|&(edge, image)| table(&old, &[edge]) == table(&new, &[image])));

        let mut inputs: Vec<Edge> = (0..INPUTS).map(Edge::input).collect();
        let [first, second] = [(); 2].map(|()| {
            rng.shuffle(&mut inputs);
            let all = inputs.iter().fold(Edge::TRUE, |all, &input| graph.and(all, input));
            flat.image(&graph, all)
        });
        assert_eq!(first, second);
    }
}

#[test]
fn views_agree_with_the_original_wherever_the_fixed_edges_hold() {
    let mut compared = 0;
    for seed in 0..200 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (graph, _) = random_graph(&mut rng);
        let old = tables(&graph, &[]);
        let free = [Edge::to(rng.usize(1 + INPUTS..graph.len()))];
        let cubes: Vec<Vec<Edge>> = (0..6)
            .map(|_| (0..rng.usize(1..3)).map(|_| any_edge(&graph, &mut rng)).collect())
            .collect();
        let mut view = View::new(&graph, &free).in_steps(cubes.iter().map(Vec::as_slice));
        let mut fixed = Vec::new();
        for cube in &cubes {
            let edges: Vec<Edge> = (0..20).map(|_| any_edge(&graph, &mut rng)).collect();
            let images = view.step(cube, |view| {
                edges
                    .iter()
                    .map(|&edge| [view.image(edge), view.definition(edge)])
                    .collect::<Vec<_>>()
            });
            let new = tables(&view.graph, &[table(&old, &free)]);
            let care = table(&old, &[&fixed[..], cube].concat());
            compared += usize::from(care != [0; WORDS]);
            for (&edge, images) in edges.iter().zip(images) {
                for image in images {
                    let (left, right) = (table(&old, &[edge]), table(&new, &[image]));
                    assert!(
                        (0..WORDS).all(|at| (left[at] ^ right[at]) & care[at] == 0),
                        "seed {seed}"
                    );
                }
            }
            if let [guard] = cube[..] {
                view.fix(!guard);
                fixed.push(!guard);
            }
        }
    }
    assert!(compared > 300, "{compared}");
}

#[test]
fn every_method_proves_exactly_the_true_lemmas() {
    let (mut proved, limits) = (0, Limits::new(&crate::Options::default()));
    for seed in 0..400 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (mut graph, pool) = random_graph(&mut rng);
        let (known, goal) =
            (!pool[rng.usize(20..42)], pool[rng.usize(20..42)].negate_if(rng.bool()));
        let mut lemmas = Vec::<Lemma>::new();
        for position in 0..8 {
            let core = (position > 0 && rng.bool()).then(|| rng.usize(..position));
            let mut cube = core.map_or(vec![goal], |core| lemmas[core].cube.clone());
            cube.retain(|_| rng.u8(..8) > 0);
            cube.push(any_edge(&graph, &mut rng));
            let cube = if rng.bool() { vec![graph.and_all(cube)] } else { cube };
            lemmas.push(Lemma { cube, core });
        }
        let tables = tables(&graph, &[]);
        let mut open = table(&tables, &[known, !goal]);
        let follows: Vec<bool> = (lemmas.iter().map(|lemma| table(&tables, &lemma.cube)))
            .map(|cube| {
                let follows = (0..WORDS).all(|at| open[at] & cube[at] == 0);
                (0..WORDS).for_each(|at| open[at] &= !cube[at]);
                follows
            })
            .collect();
        let free: Vec<Edge> = (0..rng.usize(..3)).map(|_| any_edge(&graph, &mut rng)).collect();
        let claim =
            Claim { graph: &graph, known, goal, lemmas: &lemmas, free: &free, limits: &limits };
        let start = rng.usize(..6);
        let premises: Vec<usize> = (0..start).filter(|_| rng.bool()).collect();
        let expected = !follows[start..].contains(&false);
        assert_eq!(claim.prove_guards(start..8), expected, "seed {seed}");
        assert_eq!(claim.prove_refutations(start..8, &premises), expected, "seed {seed}");
        assert_eq!(claim.prove_unlisted(start..8), expected, "seed {seed}");
        assert_eq!(claim.conclude(), open == [0; WORDS], "seed {seed}");
        proved += usize::from(expected);
    }
    assert!((100..350).contains(&proved), "{proved}");
}

#[test]
fn a_hard_query_moves_to_cadical_with_its_clauses() {
    // Nine pigeons do not fit into eight holes, unless one may stay outside.
    let (mut graph, outside) = (Graph::with_inputs(73), Edge::input(72));
    let sits = |pigeon: usize, hole: usize| Edge::input(8 * pigeon + hole);
    let mut facts = Vec::new();
    for pigeon in 0..9 {
        let excuse = if pigeon == 0 { !outside } else { Edge::TRUE };
        facts.push(!graph.and_all((0..8).map(|hole| !sits(pigeon, hole)).chain([excuse])));
        for (other, hole) in (0..pigeon).flat_map(|other| (0..8).map(move |hole| (other, hole))) {
            facts.push(!graph.and(sits(pigeon, hole), sits(other, hole)));
        }
    }
    let mut solver = Light::new(Encoder::one_sided(), &Limits::new(&crate::Options::default()));
    facts.iter().for_each(|&fact| solver.add(&graph, &[fact]));
    assert_eq!(solver.solve(&graph, &[!outside], light::EASY_CONFLICTS), Answer::Unknown);
    assert_eq!(solver.solve(&graph, &[!outside], 10_000_000), Answer::Never);
    let Answer::Holds(inputs) = solver.solve(&graph, &[], 10_000_000) else { panic!() };
    assert!(facts.iter().all(|fact| fact.word(&values(&graph, &inputs)) != 0));
}

#[test]
fn a_very_wide_clause_is_searched() {
    let mut graph = Graph::with_inputs(20_000);
    let some = !graph.and_all((0..20_000).map(|input| !Edge::input(input)));
    let mut solver = Light::new(Encoder::one_sided(), &Limits::new(&crate::Options::default()));
    solver.add(&graph, &[some]);
    (1..20_000).for_each(|input| solver.add(&graph, &[!Edge::input(input)]));
    assert!(matches!(solver.solve(&graph, &[], 10), Answer::Holds(inputs) if inputs[0]));
    assert_eq!(solver.solve(&graph, &[!Edge::input(0)], 10), Answer::Never);
}

#[test]
fn sweeping_splitting_and_forged_hints_agree_with_brute_force() {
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
        let always = |edge: &Edge| rows.iter().all(|row| edge.word(row) != 0);
        // All true cases, and at most one that fails.
        let failing = cases.iter().copied().find(|case| seed % 2 == 0 && !always(case));
        let target = !graph.and_all(cases.into_iter().filter(always).chain(failing));
        let options = crate::Options { threads: 1 + seed as usize % 3, timeout: None };
        let mut stage = |goal| {
            let lemma = |position: usize| Lemma {
                cube: if (seed as usize + position).is_multiple_of(3) {
                    vec![pick(12), target]
                } else {
                    vec![pick(25)]
                },
                core: position.checked_sub(1 + seed as usize % 2),
            };
            let lemmas: Vec<Lemma> = (0..seed as usize % 7).map(lemma).collect();
            let list = |start: usize| List {
                start,
                method: match (seed as usize / 2 + start) % 3 {
                    0 => Method::Refutations { premises: (0..start).collect() },
                    _ => Method::Moves { choices: pool[20..25].to_vec() },
                },
            };
            let lists = (seed as usize % 2..=lemmas.len()).step_by(2).map(list).collect();
            Stage { goal, lemmas, lists }
        };
        let goals = [Some(!pool[41]), Some(!pool[40]), Some(Edge::FALSE), Some(!target), None];
        let forged: Vec<Stage> = (0..seed % 4)
            .map(|position| stage(goals[(seed / 4 + position) as usize % 5]))
            .collect();
        let mut forged = Hints {
            stages: forged,
            functions: pool[20..25].to_vec(),
            blocks: (0..INPUTS).map(|input| input / 3).collect(),
        };
        let listed = refute(&graph, target, &forged, &Limits::new(&options));
        assert_eq!(listed == Answer::Never, failing.is_none(), "seed {seed}");
        forged.stages.iter_mut().for_each(|stage| stage.lists.clear());
        let hinted = refute(&graph, target, &forged, &Limits::new(&options));
        assert_eq!(hinted == Answer::Never, failing.is_none(), "seed {seed}");
        match refute_hard(&graph, target, &Limits::new(&options)) {
            Answer::Holds(inputs) => {
                assert_ne!(target.word(&values(&graph, &inputs)), 0, "seed {seed}")
            }
            answer => {
                assert_eq!((answer, failing), (Answer::Never, None), "seed {seed}");
                refuted += 1;
            }
        }
        let unswept = split::refute(&graph, target, &Limits::new(&options));
        assert_eq!(unswept == Answer::Never, failing.is_none(), "seed {seed}");
    }
    assert!((100..250).contains(&refuted), "{refuted}");
}
