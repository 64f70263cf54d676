//! Proofs that a copy of a graph equals the original, gate by gate from the variables up.

use qbf_graph::{Edge, Graph, Node};

use crate::names::Named;
use crate::writer::{Name, Window, Writer};

/// Gates up to this width are looked into to see why a conjunction was simplified.
const NARROW: usize = 4;

impl Writer {
    /// Proves each gate below the roots equal to its image. A gate without an image has been
    /// merged into the conjunction above it. Variables must be known to equal their images.
    pub fn link_cone(
        &mut self,
        from: &mut Named<'_>,
        to: &mut Named<'_>,
        roots: &[Edge],
        image: impl Fn(Node) -> Option<Edge>,
    ) {
        let (graph, mut window, mut operands) = (from.graph, Window::default(), Vec::<Edge>::new());
        let mut merged = Vec::new();
        for gate in graph.cone(roots).into_iter().filter(|&node| graph.is_gate(node)) {
            let Some(copy) = image(gate) else { continue };
            operands.clear();
            operands.extend(graph.operands(gate));
            let mut next = 0;
            while let Some(&operand) = operands.get(next) {
                if let Some(image) = image(operand.node()) {
                    operands[next] = image.negate_if(operand.is_negated());
                    next += 1;
                } else {
                    merged.push(operands.swap_remove(next));
                    operands.extend(graph.operands(operand.node()));
                }
            }
            if merged.is_empty() {
                self.link(from, to, gate, &mut operands, copy);
            } else {
                let name = self.name_of(from, gate.is(true));
                window.gates.push(name);
                window.gates.extend(merged.drain(..).map(|inner| self.name_of(from, inner)));
                self.equate_conjunction(name, to, &mut operands, copy, &mut window);
            }
        }
    }

    /// Proves a gate equal to `image`, which was made as the conjunction of `operands`. Those are
    /// the images of the gate's operands, in order, and are known to equal them.
    pub fn link(
        &mut self,
        from: &mut Named<'_>,
        to: &mut Named<'_>,
        gate: Node,
        operands: &mut Vec<Edge>,
        image: Edge,
    ) {
        let own = from.graph.operands(gate);
        let is_same =
            |(&old, &new): (&Edge, &Edge)| from.get(old) == to.get(new) && to.is_exact(new.node());
        let is_exact = from.is_exact(gate) && own.iter().zip(&*operands).all(is_same);
        if has_shape(to.graph, image, operands) {
            match (from.get(gate.is(true)), to.get(image)) {
                (None, Some(name)) => return from.set(gate, name, false),
                (_, None) if is_exact || !to.stays_exact => {
                    let name = self.name_of(from, gate.is(true));
                    return to.set(image.node(), name, is_exact);
                }
                _ => {}
            }
        }
        let name = self.name_of(from, gate.is(true));
        self.equate_conjunction(name, to, operands, image, &mut Window::of([name]));
    }

    /// Equates `name` with `image`, given a window in which the former is the conjunction of the
    /// operands.
    pub fn equate_conjunction(
        &mut self,
        name: Name,
        to: &mut Named<'_>,
        operands: &mut Vec<Edge>,
        image: Edge,
        window: &mut Window,
    ) {
        let other = self.name_of(to, image);
        if other == name {
            *window = Window::default();
        } else {
            self.explain(to, operands, image, window);
            self.equate(name, other, window);
        }
    }

    /// Extends the window until `result` and the conjunction of the operands propagate to each
    /// other. The graph may have bracketed that conjunction anew, or simplified it.
    pub fn explain(
        &mut self,
        named: &mut Named<'_>,
        operands: &mut Vec<Edge>,
        result: Edge,
        window: &mut Window,
    ) {
        let graph = named.graph;
        operands.retain(|&operand| operand != Edge::TRUE);
        if has_shape(graph, result, operands) {
            return window.gates.push(self.name_of(named, result));
        }
        operands.dedup();
        let is_complementary = operands.windows(2).any(|pair| pair[0] == !pair[1]);
        let is_plainly_false = is_complementary || operands.first() == Some(&Edge::FALSE);
        if operands.is_empty() || is_plainly_false && result == Edge::FALSE {
            return;
        }
        let (gates, clauses) = if result == Edge::FALSE {
            explain_false(graph, operands)
        } else {
            explain_brackets(graph, operands, result)
        };
        window.gates.extend(gates.iter().map(|&gate| self.name_of(named, gate)));
        window.helpers.extend(self.prove_locally(named, &gates, &clauses));
    }
}

/// Whether the edge is a gate with just these operands, which get sorted.
pub(crate) fn has_shape(graph: &Graph, edge: Edge, operands: &mut [Edge]) -> bool {
    operands.sort_unstable();
    graph.is_and(edge) && graph.operands(edge.node()) == operands
}

/// The gates that show by propagation why the sorted operands cannot all hold, or else the clause
/// that is left to prove.
fn explain_false(graph: &Graph, operands: &[Edge]) -> (Vec<Edge>, Vec<Vec<Edge>>) {
    let is_given = |edge: Edge| operands.binary_search(&edge).is_ok();
    let is_refuted = |operand: &&Edge| match graph.operands(operand.node()) {
        inner if inner.is_empty() || inner.len() > NARROW => false,
        inner if operand.is_negated() => inner.iter().all(|&edge| is_given(edge)),
        inner => inner.iter().any(|&edge| is_given(!edge)),
    };
    match operands.iter().find(is_refuted) {
        Some(&gate) => (vec![gate], Vec::new()),
        None => (Vec::new(), vec![operands.iter().map(|&operand| !operand).collect()]),
    }
}

/// The gates between `result` and the sorted operands, and the clauses that are left to prove
/// because those gates do not reach all operands, or reach something else.
fn explain_brackets(graph: &Graph, operands: &[Edge], result: Edge) -> (Vec<Edge>, Vec<Vec<Edge>>) {
    let (mut gates, mut stack, mut is_reached) =
        (Vec::new(), vec![result], vec![false; operands.len()]);
    let mut reaches_more = false;
    while let Some(edge) = stack.pop() {
        if let Ok(position) = operands.binary_search(&edge) {
            is_reached[position] = true;
        } else if graph.is_and(edge) && gates.len() < operands.len() {
            gates.push(edge);
            stack.extend(graph.operands(edge.node()));
        } else {
            reaches_more = true;
        }
    }
    let mut clauses = Vec::new();
    if reaches_more {
        clauses.push(operands.iter().map(|&operand| !operand).chain([result]).collect());
    }
    let holds = |edge: Edge| operands.binary_search(&edge).is_ok_and(|at| is_reached[at]);
    for (&operand, _) in operands.iter().zip(&is_reached).filter(|&(_, &is_reached)| !is_reached) {
        let inner = graph.operands(operand.node());
        if operand.is_negated() && inner.len() <= NARROW && inner.iter().any(|&edge| holds(!edge)) {
            gates.push(operand);
        } else {
            clauses.push(vec![!result, operand]);
        }
    }
    (gates, clauses)
}
