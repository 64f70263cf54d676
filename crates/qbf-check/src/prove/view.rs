//! A copy of a graph, made on demand, in which some nodes are constants and some are new inputs.
//!
//! Take any inputs for which the fixed nodes have their values, and give each new input the value of
//! its node. Then every image has the value of its original. So what holds for all inputs of the
//! view holds in the original wherever the fixed nodes have their values.

use super::graph::{Edge, Graph};

/// When a node's image can change: from the first step that fixes something below it to the last.
#[derive(Clone, Copy)]
struct Span {
    first: u32,
    last: u32,
}

impl Span {
    const NEVER: Self = Self { first: u32::MAX, last: 0 };
}

#[derive(Clone, Copy)]
struct Slot {
    image: Edge,
    /// The image is right before this step; 0 if there is none.
    expires: u32,
}

pub(super) struct View<'a> {
    old: &'a Graph,
    pub graph: Graph,
    /// By old node.
    slots: Vec<Slot>,
    /// By old node; empty if the view has no steps.
    spans: Vec<Span>,
    step: u32,
    stack: Vec<usize>,
}

impl<'a> View<'a> {
    /// The gates among the `free` edges become inputs.
    pub fn new(old: &'a Graph, free: &[Edge]) -> Self {
        let mut slots = vec![Slot { image: Edge::FALSE, expires: 0 }; old.len()];
        let free = free.iter().map(|edge| edge.node()).filter(|&node| node > old.inputs());
        let mut nodes = 0;
        for node in (0..=old.inputs()).chain(free) {
            slots[node] = Slot { image: Edge::to(nodes), expires: u32::MAX };
            nodes += 1;
        }
        Self {
            old,
            graph: Graph::with_inputs(nodes - 1),
            slots,
            spans: Vec::new(),
            step: 0,
            stack: Vec::new(),
        }
    }

    /// Announces the edges that each step will fix, so that an image is made again only in the
    /// steps that can change it.
    pub fn in_steps<'b>(mut self, steps: impl Iterator<Item = &'b [Edge]>) -> Self {
        self.spans = vec![Span::NEVER; self.old.len()];
        for (step, edges) in (0..).zip(steps) {
            for edge in edges {
                let span = &mut self.spans[edge.node()];
                *span = Span { first: span.first.min(step), last: step };
            }
        }
        for node in 0..self.old.len() {
            for operand in self.old.operands(node).into_iter().flatten() {
                let (own, below) = (self.spans[node], self.spans[operand.node()]);
                self.spans[node] =
                    Span { first: own.first.min(below.first), last: own.last.max(below.last) };
            }
        }
        self
    }

    /// Takes the edge to be true from now on.
    pub fn fix(&mut self, edge: Edge) {
        if edge.node() != 0 {
            let image = Edge::TRUE.negate_if(edge.is_negated());
            self.slots[edge.node()] = Slot { image, expires: u32::MAX };
        }
    }

    /// Does the work with the cube taken to be true, and ends the step. The cube must be the one
    /// that was announced for the step.
    pub fn step<R>(&mut self, cube: &[Edge], work: impl FnOnce(&mut Self) -> R) -> R {
        let is_announced = |edge: &Edge| {
            let Span { first, last } = self.spans[edge.node()];
            (first..=last).contains(&self.step)
        };
        assert!(cube.iter().all(is_announced), "or images that rest on the cube would outlive it");
        let saved: Vec<Slot> = cube.iter().map(|edge| self.slots[edge.node()]).collect();
        cube.iter().for_each(|&edge| self.fix(edge));
        let result = work(self);
        cube.iter().zip(saved).for_each(|(edge, slot)| self.slots[edge.node()] = slot);
        self.step += 1;
        result
    }

    /// The copy of an edge. A gate is given up at its first false operand.
    pub fn image(&mut self, edge: Edge) -> Edge {
        self.stack.extend(self.known(edge).is_none().then_some(edge.node()));
        while let Some(&gate) = self.stack.last() {
            let [low, high] = self.old.operands(gate).expect("inputs have images");
            let image = match (self.known(low), self.known(high)) {
                (Some(Edge::FALSE), _) | (_, Some(Edge::FALSE)) => Edge::FALSE,
                (Some(low), Some(high)) => self.graph.and(low, high),
                (first, _) => {
                    self.stack.push(if first.is_none() { low } else { high }.node());
                    continue;
                }
            };
            self.remember(gate, image);
            self.stack.pop();
        }
        self.known(edge).expect("an image lasts for its own step")
    }

    pub fn images(&mut self, edges: &[Edge]) -> Vec<Edge> {
        edges.iter().map(|&edge| self.image(edge)).collect()
    }

    /// The copy of an edge by its operands, even if its node is fixed.
    pub fn definition(&mut self, edge: Edge) -> Edge {
        let Some(operands) = self.old.operands(edge.node()) else { return edge };
        let [low, high] = operands.map(|operand| self.image(operand));
        self.graph.and(low, high).negate_if(edge.is_negated())
    }

    #[inline]
    fn known(&self, edge: Edge) -> Option<Edge> {
        let slot = self.slots[edge.node()];
        (self.step < slot.expires).then(|| slot.image.negate_if(edge.is_negated()))
    }

    fn remember(&mut self, node: usize, image: Edge) {
        let Span { first, last } = self.spans.get(node).copied().unwrap_or(Span::NEVER);
        let expires = if self.step > last { u32::MAX } else { first.max(self.step + 1) };
        self.slots[node] = Slot { image, expires };
    }
}
