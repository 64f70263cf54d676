//! Rebuilds gates with some nodes replaced. In a play in which each of those nodes equals its
//! replacement, each gate equals its image.

use crate::{edge::Edge, graph::Graph, values::Values};

/// What a step replaces, and in what.
#[derive(Default)]
pub struct Replacement {
    /// Each node with its replacement.
    pub pairs: Vec<[Edge; 2]>,
    /// Nodes of a lower level are not looked into.
    pub floor: u32,
    /// The edges to rebuild.
    pub cube: Vec<Edge>,
}

/// The images of the latest replacement.
#[derive(Default)]
pub struct Substitution {
    /// By node: the number of the latest call that gave it an image, and that image.
    images: Vec<(u64, Edge)>,
    call: u64,
    floor: u32,
}

impl Substitution {
    /// Whether each image is a conjunction of edges that hold. The graph is left as it was.
    pub(crate) fn holds(&mut self, graph: &mut Graph, values: &Values, of: &Replacement) -> bool {
        let (nodes, mut wanted) = (graph.nodes(), self.apply(graph, of));
        let (mut opened, mut all_hold) = (rustc_hash::FxHashSet::default(), true);
        while let Some(edge) = wanted.pop().filter(|_| all_hold) {
            if (edge.node() >= nodes || !values.holds(edge)) && opened.insert(edge) {
                all_hold = !edge.is_negated() && !graph.operands(edge.node()).is_empty();
                wanted.extend(graph.operands(edge.node()));
            }
        }
        graph.truncate(nodes);
        all_hold
    }

    /// The image of each edge of the cube. The graph may get new gates.
    pub fn apply(&mut self, graph: &mut Graph, replacement: &Replacement) -> Vec<Edge> {
        self.images.resize(graph.nodes(), (0, Edge::FALSE));
        (self.call, self.floor) = (self.call + 1, replacement.floor);
        for &[edge, image] in &replacement.pairs {
            self.images[edge.node()] = (self.call, image.negate_if(edge.is_negated()));
        }
        // The gates being rebuilt, each with its next operand and the start of its new operands.
        let (mut frames, mut new, mut images) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(&root) = replacement.cube.get(images.len()) {
            let Some((gate, mut next, start)) = frames.pop() else {
                match self.image(graph, root) {
                    Some(image) => images.push(image),
                    None => frames.push((root.node(), 0, 0)),
                }
                continue;
            };
            // A gate is given up at its first operand that becomes false.
            let image = loop {
                let Some(&operand) = graph.operands(gate).get(next) else {
                    let same = (new[start..] == *graph.operands(gate)).then_some(Edge::to(gate));
                    break same.or_else(|| Some(graph.and(&mut new[start..])));
                };
                match self.image(graph, operand) {
                    Some(Edge::FALSE) => break Some(Edge::FALSE),
                    Some(image) => new.extend((image != Edge::TRUE).then_some(image)),
                    None => {
                        frames.extend([(gate, next, start), (operand.node(), 0, new.len())]);
                        break None;
                    }
                }
                next += 1;
            };
            if let Some(image) = image {
                self.images[gate] = (self.call, image);
                new.truncate(start);
            }
        }
        images
    }

    /// The image of an edge of the old graph, if it needs no rebuilding or has been rebuilt.
    #[inline]
    pub fn image(&self, graph: &Graph, edge: Edge) -> Option<Edge> {
        let (call, image) = self.images[edge.node()];
        let is_kept = || graph.level(edge) < self.floor || graph.operands(edge.node()).is_empty();
        if call == self.call {
            Some(image.negate_if(edge.is_negated()))
        } else {
            is_kept().then_some(edge)
        }
    }
}
