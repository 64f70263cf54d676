//! Rebuilding a cone with its variables replaced, in the same graph or in another.

use crate::edge::{Edge, Level, Node};
use crate::graph::Graph;
use crate::node_map::NodeMap;

/// The gate being rebuilt, its next operand, and where its rebuilt operands start.
type Frame = (Node, u32, u32);

/// Replaces variables within one graph. Results are remembered until [`Substitution::clear`].
#[derive(Clone, Debug, Default)]
pub struct Substitution {
    images: NodeMap<Edge>,
    frames: Vec<Frame>,
    operands: Vec<Edge>,
}

impl Substitution {
    /// What the node has become, if it was set or a call has passed through it.
    pub fn image(&self, node: Node) -> Option<Edge> {
        self.images.get(node)
    }

    /// Forgets all images.
    pub fn clear(&mut self) {
        self.images.clear();
    }

    /// Replaces a node, which no earlier call may have passed through.
    pub fn set(&mut self, node: Node, image: Edge) {
        self.images.insert(node, image);
    }

    /// Puts in the images that were set. Nodes of a level below `floor` stay as they are.
    pub fn apply(&mut self, graph: &mut Graph, root: Edge, floor: Level) -> Edge {
        self.apply_with(graph, root, floor, |variable| variable.is(true))
    }

    /// As [`Substitution::apply`], but asks once for the image of each other variable that it
    /// meets. A gate is given up at its first false operand, so it may meet only some.
    pub fn apply_with(
        &mut self,
        graph: &mut Graph,
        root: Edge,
        floor: Level,
        mut image_of: impl FnMut(Node) -> Edge,
    ) -> Edge {
        let mut known = |images: &mut NodeMap<Edge>, graph: &Graph, edge: Edge| {
            let node = edge.node();
            if graph.level(edge) < floor || edge.is_constant() {
                return Some(edge);
            }
            if !graph.is_gate(node) && !images.contains(node) {
                images.insert(node, image_of(node));
            }
            images.get(node).map(|image| image.negate_if(edge.is_negated()))
        };
        loop {
            let Some(&(gate, mut next, start)) = self.frames.last() else {
                match known(&mut self.images, graph, root) {
                    Some(image) => return image,
                    None => self.frames.push((root.node(), 0, 0)),
                }
                continue;
            };
            let start = start as usize;
            let image = loop {
                let Some(&operand) = graph.operands(gate).get(next as usize) else {
                    break Some(if self.operands[start..] == *graph.operands(gate) {
                        gate.is(true)
                    } else {
                        graph.and_in_place(&mut self.operands[start..])
                    });
                };
                match known(&mut self.images, graph, operand) {
                    Some(Edge::FALSE) => break Some(Edge::FALSE),
                    Some(Edge::TRUE) => {}
                    Some(image) => self.operands.push(image),
                    None => {
                        *self.frames.last_mut().expect("the current frame") =
                            (gate, next, start as u32);
                        self.frames.push((operand.node(), 0, self.operands.len() as u32));
                        break None;
                    }
                }
                next += 1;
            };
            if let Some(image) = image {
                self.images.insert(gate, image);
                self.operands.truncate(start);
                self.frames.pop();
            }
        }
    }
}

/// Copies cones from one graph to another, each node once.
#[derive(Clone, Debug, Default)]
pub struct Translation {
    images: NodeMap<Edge>,
}

impl Translation {
    /// Replaces a node, which no earlier call may have passed through. Other variables are kept.
    pub fn set(&mut self, node: Node, image: Edge) {
        self.images.insert(node, image);
    }

    /// The copy of an edge.
    pub fn copy(&mut self, from: &Graph, root: Edge, to: &mut Graph) -> Edge {
        self.copy_with(from, root, to, |variable| variable.is(true))
    }

    /// As [`Translation::copy`], but asks once for the image of each variable that was not set.
    pub fn copy_with(
        &mut self,
        from: &Graph,
        root: Edge,
        to: &mut Graph,
        mut image_of: impl FnMut(Node) -> Edge,
    ) -> Edge {
        if let Some(image) = self.image(root) {
            return image;
        }
        let (mut stack, mut operands) = (vec![root.node()], Vec::new());
        while let Some(&node) = stack.last() {
            if self.images.contains(node) {
                stack.pop();
                continue;
            }
            let height = stack.len();
            operands.clear();
            for &operand in from.operands(node).iter().rev() {
                match self.image(operand) {
                    Some(image) => operands.push(image),
                    None => stack.push(operand.node()),
                }
            }
            if stack.len() == height {
                let is_gate = from.is_gate(node);
                self.set(
                    node,
                    if is_gate { to.and_in_place(&mut operands) } else { image_of(node) },
                );
            }
        }
        self.image(root).expect("the root was on the stack")
    }

    /// The copy of an edge, if it has been made.
    pub fn image(&self, edge: Edge) -> Option<Edge> {
        if edge.is_constant() {
            return Some(edge);
        }
        self.images.get(edge.node()).map(|image| image.negate_if(edge.is_negated()))
    }
}
