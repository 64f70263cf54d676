//! A copy of a graph in which some gates have become inputs. What holds for all inputs of the copy
//! holds in the original.

use super::graph::{Edge, Graph};

pub(super) struct Abstraction {
    pub graph: Graph,
    /// By old node.
    edges: Vec<Edge>,
}

impl Abstraction {
    /// Frees those `candidates` that the roots reach only by way of the `functions`.
    pub fn new(old: &Graph, roots: &[Edge], functions: &[Edge], candidates: &[Edge]) -> Self {
        let mut is_cut = vec![false; old.len()];
        functions.iter().for_each(|function| is_cut[function.node()] = true);
        let direct = old.cone_above(roots.iter().copied(), &is_cut);
        is_cut.fill(false);
        candidates.iter().for_each(|edge| is_cut[edge.node()] = edge.node() > old.inputs());
        direct.into_iter().for_each(|node| is_cut[node] = false);

        let freed = is_cut.iter().filter(|&&is_cut| is_cut).count();
        let mut fresh = (old.inputs()..).map(Edge::input);
        let mut new = Self {
            graph: Graph::with_inputs(old.inputs() + freed),
            edges: (0..old.len()).map(Edge::to).collect(),
        };
        for node in old.cone_above(roots.iter().copied(), &is_cut) {
            if is_cut[node] {
                new.edges[node] = fresh.next().expect("an endless range");
            } else if let Some([left, right]) = old.operands(node) {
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
