//! Hints of versions 1 and 2, which earlier releases wrote. They name lemmas without their reasons,
//! so each is proved by search, from those before it, before it is used.

use qcir_parse::aiger::Aiger;

use super::answer::Answer;
use super::cofactor::Cofactor;
use super::graph::Graph;
use super::refute::refute;
use super::sat::Solver;
use crate::edge::Edge;
use crate::limits::Limits;

/// A lemma that needs more than this is taken to be worthless.
const CONFLICTS_PER_LEMMA: u32 = 1_000_000;
/// A lemma that needs more than this may be quicker to prove in its cofactor.
const EASY_CONFLICTS: u32 = 300;
/// Sweeping this many nodes takes about as long as one conflict.
const NODES_PER_CONFLICT: usize = 3;

/// The claim that a goal holds wherever that of the stage before does.
#[derive(Default)]
pub(super) struct Stage {
    /// `None` for the real goal.
    pub goal: Option<Edge>,
    /// Cubes that imply the goal.
    pub lemmas: Vec<Vec<Edge>>,
}

/// `None` if there are no such hints, or one of them is malformed. `edges` holds the edge of each
/// variable of the circuit.
pub(super) fn parse(circuit: &Aiger, edges: &[Edge], graph: &mut Graph) -> Option<Vec<Stage>> {
    let mut lines = circuit.comment.lines().map(str::split_ascii_whitespace);
    lines.find(|words| ["1", "2"].iter().any(|version| words.clone().eq(["hints", version])))?;
    let (mut stages, mut gates, mut stage) = (Vec::new(), Vec::new(), Stage::default());
    for mut words in lines {
        let kind = words.next()?;
        let numbers: Vec<u32> = words.map(|word| word.parse().ok()).collect::<Option<_>>()?;
        let edge = |&literal: &u32| {
            let edge = match (literal as usize / 2).checked_sub(edges.len()) {
                Some(gate) => *gates.get(gate)?,
                None => edges[circuit.renumbered(literal & !1)? as usize / 2],
            };
            Some(edge.negate_if(literal % 2 == 1))
        };
        match (kind, &numbers[..]) {
            ("a", [own, left, right]) if *own as usize == 2 * (edges.len() + gates.len()) => {
                gates.push(graph.and(edge(left)?, edge(right)?));
            }
            ("g", [goal]) => {
                stages.push(Stage { goal: Some(edge(goal)?), ..std::mem::take(&mut stage) })
            }
            ("h", cube) | ("w", [_, cube @ ..]) => {
                stage.lemmas.push(cube.iter().map(edge).collect::<Option<_>>()?)
            }
            ("r" | "m", _) => {}
            _ => return None,
        }
    }
    stages.push(stage);
    Some(stages)
}

/// Whether all stages were proved, and with them that the real goal holds for all inputs.
pub(super) fn prove(graph: &mut Graph, stages: &[Stage], real_goal: Edge, limits: &Limits) -> bool {
    let mut known = Edge::TRUE;
    let prove_stage = |stage: &Stage| {
        let goal = stage.goal.unwrap_or(real_goal);
        let fails = graph.and(std::mem::replace(&mut known, goal), !goal);
        match stage.lemmas.is_empty() {
            true => refute(graph, fails, limits) == Answer::Never,
            false => refute_by_lemmas(graph, fails, goal, &stage.lemmas, limits),
        }
    };
    stages.iter().all(prove_stage) && known == real_goal
}

/// Whether the edge `fails`, which implies that the goal is false, was shown never to hold.
fn refute_by_lemmas(
    graph: &Graph,
    fails: Edge,
    goal: Edge,
    lemmas: &[Vec<Edge>],
    limits: &Limits,
) -> bool {
    let (mut solver, mut cofactors_work) = (Solver::many_queries(limits), false);
    solver.add(graph, &[fails]);
    for (position, cube) in lemmas.iter().enumerate() {
        let first_try = if cofactors_work { EASY_CONFLICTS / 10 } else { EASY_CONFLICTS };
        let mut answer = solver.solve(graph, cube, Some(first_try));
        if answer == Answer::Unknown && !cube.is_empty() {
            let refuted =
                lemmas[..position].iter().filter(|cube| cube.len() == 1).map(|cube| cube[0]);
            let cofactor = Cofactor::new(graph, cube, refuted, goal);
            let price = (cofactor.size() / NODES_PER_CONFLICT) as u32;
            if !cofactors_work || price > EASY_CONFLICTS {
                answer = solver.solve(graph, cube, Some(price));
            }
            cofactors_work = answer == Answer::Unknown && cofactor.is_refuted(limits);
            answer = if cofactors_work { Answer::Never } else { answer };
        }
        if answer == Answer::Unknown {
            answer = solver.solve(graph, cube, Some(CONFLICTS_PER_LEMMA));
        }
        if answer != Answer::Never || limits.expired() {
            return false;
        }
        solver.add(graph, &cube.iter().map(|&edge| !edge).collect::<Vec<_>>());
    }
    solver.solve(graph, &[], Some(CONFLICTS_PER_LEMMA)) == Answer::Never
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For each stage, how many lemmas it has.
    fn shape(hints: &str) -> Option<Vec<usize>> {
        let text = format!("aag 2 2 0 1 0\n2\n4\n1\nc\nSAT\n{hints}");
        let circuit = Aiger::from_bytes(text.as_bytes()).unwrap();
        let edges = [Edge::FALSE, Edge::input(0), Edge::input(1)];
        let stages = parse(&circuit, &edges, &mut Graph::with_inputs(2))?;
        Some(stages.iter().map(|stage| stage.lemmas.len()).collect())
    }

    #[test]
    fn both_versions_are_read_and_others_ignored() {
        assert_eq!(shape("hints 1\na 6 2 5\nh 6\nh 2 4\ng 7\nh 3\n"), Some(vec![2, 1]));
        assert_eq!(shape("hints 2\nr\nh 2 4\nm\nw 1 2\nr 2\nh\ng 3\n"), Some(vec![3, 0]));
        assert_eq!(shape("hints 4\nh 2\n"), None);
    }
}
