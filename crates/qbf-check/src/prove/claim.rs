//! One stage of a hinted proof: with its goal assumed false, the cubes are refuted one by one, each
//! with the help of those before it.

use super::abstraction::Abstraction;
use super::cofactor::Cofactor;
use super::graph::{Edge, Graph};
use super::sat::Solver;
use super::{Answer, Hints, Limits};

/// A hint that needs more than this is taken to be worthless.
const CONFLICTS_PER_HINT: u32 = 1_000_000;
/// A hint that needs more than this may be quicker to prove in its cofactor.
const EASY_CONFLICTS: u32 = 300;
/// Sweeping this many nodes takes about as long as one conflict.
const NODES_PER_CONFLICT: usize = 3;
/// Fewer cubes than this are not worth dividing into windows.
const MIN_CUBES_FOR_WINDOWS: usize = if cfg!(test) { 2 } else { 200 };

/// That `goal` holds wherever `known` does.
pub(super) struct Claim<'a> {
    pub graph: &'a Graph,
    pub known: Edge,
    pub goal: Edge,
    pub limits: &'a Limits,
}

/// The cubes that are one edge, as a list's guards are.
pub(super) fn singles(cubes: &[Vec<Edge>]) -> impl Iterator<Item = Edge> {
    cubes.iter().filter(|cube| cube.len() == 1).map(|cube| cube[0])
}

impl Claim<'_> {
    /// Whether the claim was proved. The first `refuted` cubes must be known to imply the goal.
    pub fn follows_from(&self, cubes: &[Vec<Edge>], refuted: usize) -> bool {
        let cubes = [cubes, &[Vec::new()]].concat();
        self.goal == self.known || self.refute(&cubes, refuted) == cubes.len()
    }

    /// How many of the first cubes were refuted with only a part of the graph in view.
    ///
    /// A guard mostly rests on those that read one block further in, and all others would only make
    /// it slow. After a failure, the rest of its block gets to see all earlier ones.
    pub fn refute_in_windows(&self, cubes: &[Vec<Edge>], hints: &Hints) -> usize {
        if cubes.len() < MIN_CUBES_FOR_WINDOWS {
            return 0;
        }
        let blocks = self.graph.maxima(&hints.blocks);
        let block = |cube: &Vec<Edge>| cube.iter().map(|edge| blocks[edge.node()]).max();
        let (mut done, mut failed_at) = (0, None);
        while let Some(innermost) = cubes[done..].iter().map(block).max() {
            let next = cubes[..done].iter().map(block).filter(|&other| other > innermost).min();
            let is_kept = |cube: &_| failed_at == Some(innermost) || Some(block(cube)) == next;
            let (mut kept, dropped): (Vec<_>, Vec<_>) =
                cubes[..done].iter().cloned().partition(is_kept);
            // A window has to be worth the pass over the graph, and the loading of what is kept.
            let (start, last) =
                (kept.len(), cubes.iter().rposition(|cube| block(cube) == innermost));
            let end = last.map_or(0, |last| last + 1).min(done + cubes.len().isqrt().max(start));
            kept.extend_from_slice(&cubes[done..end]);
            let guards = [&dropped, &kept, &cubes[end..]].map(|part| singles(part).collect());
            let roots = [kept.concat(), vec![self.known, self.goal]].concat();
            let copy = Abstraction::window(self.graph, &roots, &hints.functions, &guards);
            let (known, goal) = (copy.edge(self.known), copy.edge(self.goal));
            let claim = Claim { graph: &copy.graph, known, goal, limits: self.limits };
            done += claim.refute(&copy.cubes(&kept), start) - start;
            if done < end && failed_at.replace(innermost) == Some(innermost) {
                break;
            }
        }
        done
    }

    /// Goes on from the cube at `start`, and returns the position of the first that is not refuted.
    fn refute(&self, cubes: &[Vec<Edge>], start: usize) -> usize {
        let Self { graph, known, goal, limits } = *self;
        let negated = |cube: &[Edge]| cube.iter().map(|&edge| !edge).collect::<Vec<_>>();
        let mut solver = Solver::many_queries(limits);
        solver.add(graph, &[known]);
        solver.add(graph, &[!goal]);
        cubes[..start].iter().for_each(|cube| solver.add(graph, &negated(cube)));
        let mut cofactors_work = false;
        let is_refuted = |&position: &usize| {
            let (cube, clause) = (&cubes[position], negated(&cubes[position]));
            let first_try = if cofactors_work { EASY_CONFLICTS / 10 } else { EASY_CONFLICTS };
            let mut answer = solver.prove(graph, &clause, Some(first_try));
            if answer == Answer::Unknown && !cube.is_empty() {
                let cofactor = Cofactor::new(graph, cube, singles(&cubes[..position]), goal);
                let price = (cofactor.size() / NODES_PER_CONFLICT) as u32;
                if !cofactors_work || price > EASY_CONFLICTS {
                    answer = solver.prove(graph, &clause, Some(price));
                }
                cofactors_work = answer == Answer::Unknown && cofactor.is_refuted(limits);
                if cofactors_work {
                    solver.add(graph, &clause);
                    return true;
                }
            }
            if answer == Answer::Unknown {
                answer = solver.prove(graph, &clause, Some(CONFLICTS_PER_HINT));
            }
            answer == Answer::Never
        };
        start + (start..cubes.len()).take_while(is_refuted).count()
    }
}
