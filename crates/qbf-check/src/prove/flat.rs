//! A copy of a graph, made on demand, with every conjunction in the normal form of [`Chains`].

use super::chain::Chains;
use super::graph::{Edge, Graph};

/// How many nodes may be read per node of the original, and in any case. Past that, gates are
/// copied as they are, since a long chain of shared conjunctions would take quadratic time.
const WORK_PER_NODE: usize = 64;
const BASE_WORK: usize = 1_000_000;

pub(super) struct Flat {
    pub graph: Graph,
    chains: Chains,
    /// By old node.
    images: Vec<Option<Edge>>,
    /// By old node: the last walk that opened it.
    opened: Vec<usize>,
    work: usize,
}

impl Flat {
    /// All later calls must be about the same graph, which may grow.
    pub fn new(old: &Graph) -> Self {
        Self {
            graph: Graph::with_inputs(old.inputs()),
            chains: Chains::default(),
            images: (0..=old.inputs()).map(|node| Some(Edge::to(node))).collect(),
            opened: Vec::new(),
            work: 0,
        }
    }

    /// Sorted edges of the copy with the same conjunction as these old ones.
    pub fn conjuncts(&mut self, old: &Graph, edges: &[Edge]) -> Vec<Edge> {
        self.images.resize(old.len(), None);
        self.opened.resize(old.len(), 0);
        // A frame is a gate, its conjuncts, and how many of those have been replaced by images.
        let mut frames = vec![(0, self.open(old, edges.to_vec()), 0)];
        loop {
            let (_, conjuncts, done) = frames.last_mut().expect("the first frame");
            while let Some(edge) = conjuncts.get_mut(*done)
                && let Some(image) = self.images[edge.node()]
            {
                *edge = image.negate_if(edge.is_negated());
                *done += 1;
            }
            if let Some(gate) = conjuncts.get(*done).map(|edge| edge.node()) {
                let operands = old.operands(gate).expect("inputs have images");
                frames.push((gate, self.open(old, operands.to_vec()), 0));
                continue;
            }
            let (gate, mut conjuncts, _) = frames.pop().expect("the current frame");
            if self.has_time(old) {
                self.work += self.chains.normalise(&self.graph, &mut conjuncts);
            }
            if frames.is_empty() {
                conjuncts.sort_unstable();
                return conjuncts;
            }
            self.images[gate] = Some(self.chain(&conjuncts));
        }
    }

    /// The copy of an edge.
    pub fn image(&mut self, old: &Graph, edge: Edge) -> Edge {
        let conjuncts = self.conjuncts(old, &[Edge::to(edge.node())]);
        self.chain(&conjuncts).negate_if(edge.is_negated())
    }

    /// The conjunction of edges of the copy.
    pub fn chain(&mut self, conjuncts: &[Edge]) -> Edge {
        conjuncts.iter().fold(Edge::TRUE, |all, &edge| self.graph.and(all, edge))
    }

    fn has_time(&self, old: &Graph) -> bool {
        self.work < BASE_WORK + WORK_PER_NODE * old.len()
    }

    /// Replaces conjunctions by their operands.
    fn open(&mut self, old: &Graph, mut edges: Vec<Edge>) -> Vec<Edge> {
        self.work += 1;
        let (walk, mut next) = (self.work, if self.has_time(old) { 0 } else { edges.len() });
        while let Some(&edge) = edges.get(next) {
            self.work += 1;
            match old.operands(edge.node()).filter(|_| !edge.is_negated()) {
                Some(operands) => {
                    edges.swap_remove(next);
                    if std::mem::replace(&mut self.opened[edge.node()], walk) != walk {
                        edges.extend(operands);
                    }
                }
                None => next += 1,
            }
        }
        edges
    }
}
