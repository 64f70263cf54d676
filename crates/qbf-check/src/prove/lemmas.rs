//! Proves a goal along hints, in stages that each assume the goal of the stage before.

use super::abstraction::Abstraction;
use super::claim::{Claim, singles};
use super::graph::{Edge, Graph};
use super::{Answer, Limits};

#[derive(Default)]
pub(crate) struct Hints {
    /// The last one has the real goal.
    pub stages: Vec<Stage>,
    /// The outputs of the certificate.
    pub functions: Vec<Edge>,
    /// By input: the position of its block.
    pub blocks: Vec<usize>,
}

/// The claim that a goal holds wherever that of the stage before does.
pub(crate) struct Stage {
    /// `None` for the real goal.
    pub goal: Option<Edge>,
    /// Conjunctions that imply the goal, in an order in which that is easy to prove.
    pub cubes: Vec<Vec<Edge>>,
}

/// Whether the stages were all proved, and with them that the real goal holds for all inputs.
pub(super) fn prove(graph: &Graph, real_goal: Edge, hints: &Hints, limits: &Limits) -> bool {
    let Hints { stages, functions, .. } = hints;
    let goal_of = |stage: &Stage| stage.goal.unwrap_or(real_goal);
    let prove_stage = |&position: &usize| {
        let (earlier, cubes) = (&stages[..position], &stages[position].cubes);
        let (known, goal) =
            (earlier.last().map_or(Edge::TRUE, goal_of), goal_of(&stages[position]));
        let roots: Vec<Edge> = cubes.iter().flatten().copied().chain([known, goal]).collect();
        let guards: Vec<Edge> = earlier.iter().flat_map(|stage| singles(&stage.cubes)).collect();
        // Which move an earlier stage's guards select seldom matters, and they are most of the graph.
        let attempts = if guards.is_empty() { &[&[][..]][..] } else { &[&guards[..], &[]] };
        let local = Claim { graph, known, goal, limits }.refute_in_windows(cubes, hints);
        attempts.iter().any(|free| {
            let mut copy = Abstraction::new(graph, &roots, functions, free);
            let cubes = copy.cubes(cubes);
            let (known, goal) = (copy.edge(known), copy.edge(goal));
            if cubes.is_empty() && stages[position].goal.is_none() {
                let target = copy.graph.and(known, !goal);
                super::refute_unaided(&copy.graph, target, limits) == Answer::Never
            } else {
                let claim = Claim { graph: &copy.graph, known, goal, limits };
                claim.follows_from(&cubes, local)
            }
        })
    };
    stages.last().is_some_and(|last| goal_of(last) == real_goal)
        && !limits.map(&Vec::from_iter(0..stages.len()), prove_stage).contains(&false)
}
