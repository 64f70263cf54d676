//! SAT sweeping: copies a graph, merging nodes that simulation suggests and SAT confirms.

use qbf_kernel::Edge;
use rustc_hash::FxHashMap;

use super::answer::Answer;
use super::graph::{Graph, word};
use super::sat::Solver;
use crate::limits::Limits;

const RANDOM_ROUNDS: usize = 16;
const CONFLICTS_PER_PAIR: u32 = 200;
/// Failed attempts may cost this many node visits in all; each merge allows one more failure.
const FAILURE_BUDGET: usize = 10_000_000;
/// A solver that has seen many cones is slow at finding models, and is then replaced.
const SOLVER_VARS: usize = 5000;
const SOLVER_CALLS: usize = 200;

struct Swept {
    graph: Graph,
    /// By old node.
    edges: Vec<Edge>,
}

impl Swept {
    /// The copy of an edge in the cone of the root.
    fn edge(&self, old: Edge) -> Edge {
        self.edges[old.node()].negate_if(old.is_negated())
    }
}

/// The new graph, and the root in it.
pub(super) fn sweep(old: &Graph, root: Edge, limits: &Limits) -> (Graph, Edge) {
    let cone = old.cone([root]);
    let mut classes = Classes::new(old, &cone);
    let mut new = Swept {
        graph: Graph::with_inputs(old.inputs()),
        edges: (0..old.len()).map(Edge::to).collect(),
    };
    let (mut solver, mut calls) = (Solver::many_queries(limits), 0);
    let mut failures_left = FAILURE_BUDGET / cone.len().max(1000);
    for &node in &cone {
        let Some([left, right]) = old.operands(node) else { continue };
        let own = new.graph.and(new.edge(left), new.edge(right));
        new.edges[node] = own;
        while let Some(candidate) =
            classes.representative(node).map(|candidate| new.edge(candidate))
        {
            if candidate == own || failures_left == 0 || limits.expired() {
                break;
            }
            calls += 1;
            if calls > SOLVER_CALLS && solver.vars() > SOLVER_VARS {
                (solver, calls) = (Solver::many_queries(limits), 0);
            }
            let answer =
                match solver.prove(&new.graph, &[!own, candidate], Some(CONFLICTS_PER_PAIR)) {
                    Answer::Never => {
                        solver.prove(&new.graph, &[own, !candidate], Some(CONFLICTS_PER_PAIR))
                    }
                    other => other,
                };
            match answer {
                Answer::Never => {
                    new.edges[node] = candidate;
                    failures_left += 1;
                    break;
                }
                Answer::Holds(inputs) => {
                    classes.refine_near(&inputs);
                    failures_left -= 1;
                }
                Answer::Unknown => {
                    failures_left = failures_left.saturating_sub(10);
                    break;
                }
            }
        }
    }
    let root = new.edge(root);
    (new.graph, root)
}

/// Nodes that no pattern has told apart, up to sign.
struct Classes<'a> {
    graph: &'a Graph,
    cone: &'a [usize],
    rng: fastrand::Rng,
    words: Vec<u64>,
    /// By node: its value when all inputs are false, which fixes the signs.
    phases: Vec<bool>,
    /// By node: the first node of its class.
    leaders: Vec<usize>,
    /// The nodes that do not lead their class, in rising order.
    followers: Vec<usize>,
}

impl<'a> Classes<'a> {
    fn new(graph: &'a Graph, cone: &'a [usize]) -> Self {
        let mut classes = Self {
            graph,
            cone,
            rng: fastrand::Rng::with_seed(0),
            words: vec![0; graph.len()],
            phases: Vec::new(),
            leaders: vec![0; graph.len()],
            followers: cone[1..].to_vec(),
        };
        classes.simulate();
        classes.phases = classes.words.iter().map(|&word| word != 0).collect();
        for _ in 0..RANDOM_ROUNDS {
            classes.words[1..=graph.inputs()].fill_with(|| classes.rng.u64(..));
            classes.refine();
        }
        classes
    }

    fn representative(&self, node: usize) -> Option<Edge> {
        let leader = self.leaders[node];
        (leader != node)
            .then(|| Edge::to(leader).negate_if(self.phases[leader] != self.phases[node]))
    }

    /// Refines by these inputs and by 63 patterns that differ from them in one input.
    fn refine_near(&mut self, inputs: &[bool]) {
        for (word, &value) in self.words[1..].iter_mut().zip(inputs) {
            *word = u64::from(value).wrapping_neg();
        }
        let used = &self.cone[1..self.cone.partition_point(|&node| node <= inputs.len())];
        for bit in 1..64 {
            self.words[used[self.rng.usize(..used.len())]] ^= 1 << bit;
        }
        self.refine();
    }

    fn simulate(&mut self) {
        for &node in self.cone {
            if let Some([left, right]) = self.graph.operands(node) {
                self.words[node] = word(left, &self.words) & word(right, &self.words);
            }
        }
    }

    fn refine(&mut self) {
        self.simulate();
        let word = |node: usize| word(Edge::to(node).negate_if(self.phases[node]), &self.words);
        let mut new_leaders = FxHashMap::default();
        self.followers.retain(|&node| {
            let leader = &mut self.leaders[node];
            if word(node) != word(*leader) {
                *leader = *new_leaders.entry((*leader, word(node))).or_insert(node);
            }
            *leader != node
        });
    }
}
