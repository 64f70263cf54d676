//! Proves a goal along hints. In each stage the goal is assumed false, and the cubes are refuted
//! one by one, each with the help of those before it.

use super::abstraction::Abstraction;
use super::cofactor::Cofactor;
use super::graph::{Edge, Graph};
use super::sat::Solver;
use super::{Answer, Limits};

/// A hint that needs more than this is taken to be worthless.
const CONFLICTS_PER_HINT: u32 = 1_000_000;
/// A hint that needs more than this may be quicker to prove in its cofactor.
const EASY_CONFLICTS: u32 = 300;
/// Sweeping this many nodes takes about as long as one conflict.
const NODES_PER_CONFLICT: usize = 3;

#[derive(Default)]
pub(crate) struct Hints {
    /// The last one has the real goal.
    pub stages: Vec<Stage>,
    /// The outputs of the certificate.
    pub functions: Vec<Edge>,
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
    let Hints { stages, functions } = hints;
    let goal_of = |stage: &Stage| stage.goal.unwrap_or(real_goal);
    let prove_stage = |&position: &usize| {
        let (earlier, cubes) = (&stages[..position], &stages[position].cubes);
        let (known, goal) =
            (earlier.last().map_or(Edge::TRUE, goal_of), goal_of(&stages[position]));
        let roots: Vec<Edge> = cubes.iter().flatten().copied().chain([known, goal]).collect();
        let earlier_cubes = earlier.iter().flat_map(|stage| &stage.cubes);
        let guards: Vec<Edge> = earlier_cubes.filter_map(|cube| as_single(cube)).collect();
        // Which move an earlier stage's guards select seldom matters, and they are most of the graph.
        let attempts = if guards.is_empty() { &[&[][..]][..] } else { &[&guards[..], &[]] };
        attempts.iter().any(|free| {
            let mut copy = Abstraction::new(graph, &roots, functions, free);
            let translate = |cube: &Vec<Edge>| cube.iter().map(|&edge| copy.edge(edge)).collect();
            let cubes: Vec<Vec<Edge>> = cubes.iter().map(translate).collect();
            let (known, goal) = (copy.edge(known), copy.edge(goal));
            if cubes.is_empty() && stages[position].goal.is_none() {
                let target = copy.graph.and(known, !goal);
                super::refute_unaided(&copy.graph, target, limits) == Answer::Never
            } else {
                follows(&copy.graph, known, goal, &cubes, limits)
            }
        })
    };
    stages.last().is_some_and(|last| goal_of(last) == real_goal)
        && !limits.map(&Vec::from_iter(0..stages.len()), prove_stage).contains(&false)
}

fn as_single(cube: &[Edge]) -> Option<Edge> {
    if let [edge] = *cube { Some(edge) } else { None }
}

fn follows(graph: &Graph, known: Edge, goal: Edge, cubes: &[Vec<Edge>], limits: &Limits) -> bool {
    if goal == known || goal == Edge::TRUE {
        return true;
    }
    let mut solver = Solver::many_queries(limits);
    solver.add(graph, &[known]);
    solver.add(graph, &[!goal]);
    let (mut refuted, mut cofactors_work) = (Vec::new(), false);
    cubes.iter().chain([&Vec::new()]).all(|cube| {
        let clause: Vec<Edge> = cube.iter().map(|&edge| !edge).collect();
        let first_try = if cofactors_work { EASY_CONFLICTS / 10 } else { EASY_CONFLICTS };
        let mut answer = solver.prove(graph, &clause, Some(first_try));
        if answer == Answer::Unknown && !cube.is_empty() {
            let cofactor = Cofactor::new(graph, cube, &refuted, goal);
            let price = (cofactor.size() / NODES_PER_CONFLICT) as u32;
            if !cofactors_work || price > EASY_CONFLICTS {
                answer = solver.prove(graph, &clause, Some(price));
            }
            cofactors_work = answer == Answer::Unknown && cofactor.is_refuted(limits);
            if cofactors_work {
                solver.add(graph, &clause);
                answer = Answer::Never;
            }
        }
        if answer == Answer::Unknown {
            answer = solver.prove(graph, &clause, Some(CONFLICTS_PER_HINT));
        }
        refuted.extend(as_single(cube));
        answer == Answer::Never
    })
}
