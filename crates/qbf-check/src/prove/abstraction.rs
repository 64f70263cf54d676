//! A copy of a graph in which some gates have become inputs. What holds for all inputs of the copy
//! holds in the original.

use super::graph::{Edge, Graph};

/// By node: whether it is a gate of one of the edges.
fn marks(graph: &Graph, edges: &[Edge]) -> Vec<bool> {
    let mut marks = vec![false; graph.len()];
    edges.iter().for_each(|edge| marks[edge.node()] = edge.node() > graph.inputs());
    marks
}

pub(super) struct Abstraction {
    pub graph: Graph,
    /// By old node.
    edges: Vec<Edge>,
}

impl Abstraction {
    /// Frees those `candidates` that the roots reach only by way of the `functions`.
    pub fn new(old: &Graph, roots: &[Edge], functions: &[Edge], candidates: &[Edge]) -> Self {
        let mut is_free = marks(old, candidates);
        let direct = old.cone_above(roots.iter().copied(), &marks(old, functions));
        direct.into_iter().for_each(|node| is_free[node] = false);
        Self::copy(old, roots, &is_free, &[])
    }

    /// What the `current` guards of a list need: the `refuted` edges become false, and those parts
    /// of the functions are freed that read `later` guards and no current one. This copy speaks only
    /// of the inputs for which the refuted edges are false.
    pub fn window(
        old: &Graph,
        roots: &[Edge],
        functions: &[Edge],
        [refuted, current, later]: &[Vec<Edge>; 3],
    ) -> Self {
        let [reads_current, reads_later] = [current, later].map(|guards| {
            let mut reads = marks(old, guards);
            for node in 0..old.len() {
                reads[node] |= old
                    .operands(node)
                    .is_some_and(|pair| pair.iter().any(|edge| reads[edge.node()]));
            }
            reads
        });
        let mut is_free: Vec<bool> =
            (0..old.len()).map(|node| reads_later[node] && !reads_current[node]).collect();
        let is_function = marks(old, functions);
        for node in old.cone_above(roots.iter().copied(), &is_function) {
            is_free[node] &= is_function[node];
        }
        Self::copy(old, roots, &is_free, refuted)
    }

    fn copy(old: &Graph, roots: &[Edge], is_free: &[bool], refuted: &[Edge]) -> Self {
        let mut edges: Vec<Edge> = (0..old.len()).map(Edge::to).collect();
        let (mut is_cut, is_refuted) = (is_free.to_vec(), marks(old, refuted));
        for edge in refuted.iter().filter(|edge| is_refuted[edge.node()]) {
            is_cut[edge.node()] = true;
            edges[edge.node()] = Edge::FALSE.negate_if(edge.is_negated());
        }
        let mut cone = old.cone_above(roots.iter().copied(), &is_cut);
        cone.retain(|&node| !is_refuted[node]);
        let mut inputs = old.inputs();
        for &node in cone.iter().filter(|&&node| is_cut[node]) {
            edges[node] = Edge::input(inputs);
            inputs += 1;
        }
        let mut new = Self { graph: Graph::with_inputs(inputs), edges };
        for node in cone.into_iter().filter(|&node| !is_cut[node]) {
            if let Some([left, right]) = old.operands(node) {
                new.edges[node] = new.graph.and(new.edge(left), new.edge(right));
            }
        }
        new
    }

    /// The copy of an edge below the roots.
    pub fn edge(&self, old: Edge) -> Edge {
        self.edges[old.node()].negate_if(old.is_negated())
    }
}
