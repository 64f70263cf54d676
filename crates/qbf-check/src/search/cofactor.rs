//! Showing that a cube implies a goal by putting the cube's values in.
//!
//! A guard is often the goal with a move put in. Search has to rediscover that gate by gate, since
//! the two agree only while the move is made. In the cofactor they agree outright, and sweeping
//! merges them.

use super::answer::Answer;
use super::graph::Graph;
use super::sat::Solver;
use super::sweep::sweep;
use crate::edge::Edge;
use crate::limits::Limits;

const CONFLICTS: u32 = 200;

pub(super) struct Cofactor {
    graph: Graph,
    /// Holds for all inputs for which the cube holds, the goal fails, and nothing refuted holds.
    target: Edge,
}

impl Cofactor {
    pub fn new(
        old: &Graph,
        cube: &[Edge],
        refuted: impl Iterator<Item = Edge>,
        goal: Edge,
    ) -> Self {
        let mut fixed = vec![None; old.len()];
        for edge in refuted.map(|edge| !edge).chain(cube.iter().copied()) {
            fixed[edge.node()] = Some(Edge::TRUE.negate_if(edge.is_negated()));
        }
        let mut graph = Graph::with_inputs(old.inputs());
        // By node: its definition over the cofactors of its operands.
        let mut copies = vec![Edge::FALSE; old.len()];
        let image = |copies: &[Edge], edge: Edge| {
            fixed[edge.node()].unwrap_or(copies[edge.node()]).negate_if(edge.is_negated())
        };
        for node in old.cone(cube.iter().copied().chain([goal])) {
            copies[node] = match old.operands(node) {
                Some([left, right]) => graph.and(image(&copies, left), image(&copies, right)),
                None => Edge::to(node),
            };
        }
        let conditions = cube.iter().map(|edge| copies[edge.node()].negate_if(edge.is_negated()));
        let target = graph.and_all(conditions.chain([!image(&copies, goal)]));
        Self { graph, target }
    }

    pub fn size(&self) -> usize {
        self.graph.cone([self.target]).len()
    }

    /// Whether the implication was shown.
    pub fn is_refuted(&self, limits: &Limits) -> bool {
        let (graph, target) = sweep(&self.graph, self.target, limits);
        target == Edge::FALSE
            || Solver::many_queries(limits).solve(&graph, &[target], Some(CONFLICTS))
                == Answer::Never
    }
}
