//! Rebuilds gates with some nodes replaced. In a play in which each of those nodes equals its
//! replacement, each gate equals its image.

use super::graph::Graph;
use crate::edge::Edge;

#[derive(Default)]
pub(super) struct Substitution {
    /// By node: the number of the latest call that gave it an image, and that image.
    images: Vec<(u64, Edge)>,
    /// By node: the number of the latest call that looked into it for its conjuncts.
    opened: Vec<u64>,
    call: u64,
    floor: u32,
    /// The gates being rebuilt, each with its next operand and the start of its new operands.
    frames: Vec<(usize, usize, usize)>,
    operands: Vec<Edge>,
}

impl Substitution {
    /// Whether the image of each edge of the cube is a conjunction of edges that hold. Nodes of a
    /// level below the floor are not looked into. The graph is left as it was.
    pub fn images_hold(
        &mut self,
        graph: &mut Graph,
        pairs: &[[Edge; 2]],
        floor: u32,
        cube: &[Edge],
        holds: impl Fn(Edge) -> bool,
    ) -> bool {
        let len = graph.len();
        self.images.resize(len, (0, Edge::FALSE));
        (self.call, self.floor) = (self.call + 1, floor);
        for &[edge, image] in pairs {
            self.images[edge.node()] = (self.call, image.negate_if(edge.is_negated()));
        }
        let mut wanted: Vec<Edge> = cube.iter().map(|&edge| self.image(graph, edge)).collect();
        self.opened.resize(graph.len(), 0);
        let mut all_hold = true;
        while let Some(edge) = wanted.pop().filter(|_| all_hold) {
            let operands = graph.operands(edge.node());
            if edge.node() >= len || !holds(edge) {
                all_hold = !edge.is_negated() && !operands.is_empty();
                if std::mem::replace(&mut self.opened[edge.node()], self.call) != self.call {
                    wanted.extend(operands);
                }
            }
        }
        graph.truncate(len);
        all_hold
    }

    #[inline]
    fn known(&self, graph: &Graph, edge: Edge) -> Option<Edge> {
        match self.images[edge.node()] {
            (call, image) if call == self.call => Some(image.negate_if(edge.is_negated())),
            _ => (graph.level(edge) < self.floor || graph.operands(edge.node()).is_empty())
                .then_some(edge),
        }
    }

    /// A gate is given up at its first operand that becomes false.
    fn image(&mut self, graph: &mut Graph, root: Edge) -> Edge {
        loop {
            let Some((gate, mut next, start)) = self.frames.pop() else {
                match self.known(graph, root) {
                    Some(image) => return image,
                    None => self.frames.push((root.node(), 0, 0)),
                }
                continue;
            };
            let image = loop {
                let Some(&operand) = graph.operands(gate).get(next) else {
                    let is_same = self.operands[start..] == *graph.operands(gate);
                    break Some(if is_same {
                        Edge::to(gate)
                    } else {
                        graph.and(&mut self.operands[start..])
                    });
                };
                match self.known(graph, operand) {
                    Some(Edge::FALSE) => break Some(Edge::FALSE),
                    Some(Edge::TRUE) => {}
                    Some(image) => self.operands.push(image),
                    None => {
                        self.frames.extend([
                            (gate, next, start),
                            (operand.node(), 0, self.operands.len()),
                        ]);
                        break None;
                    }
                }
                next += 1;
            };
            if let Some(image) = image {
                self.images[gate] = (self.call, image);
                self.operands.truncate(start);
            }
        }
    }
}
