//! Compiling a goal into a decision diagram, under one of a few orders that its structure suggests.

use std::cmp::Reverse;

use qbf_graph::{Edge, Graph, Level, Node};
use qbf_tuning::MAX_DIAGRAM_ATOMS;

use super::manager::Manager;

/// The nodes that a diagram tests, first to last, and the gates above them in topological order.
#[derive(Clone, PartialEq)]
pub(super) struct Order {
    pub atoms: Vec<Node>,
    pub gates: Vec<Node>,
}

/// The orders worth trying. Each comes from a depth-first search, which keeps the atoms together
/// that meet in a gate (Malik and others, 1988). Atoms are either the variables, or else the leaves
/// of the block at `level`, whose inner structure then costs nothing and helps nothing.
pub(super) fn orders(graph: &Graph, goal: Edge, level: Level) -> Vec<Order> {
    let mut orders = Vec::new();
    for (floor, deepest_first) in [(level, true), (level, false), (0, true), (0, false)] {
        let forwards = depth_first(graph, goal, floor, deepest_first);
        let mut backwards = forwards.clone();
        backwards.atoms.reverse();
        for order in [backwards, forwards] {
            if order.atoms.len() <= MAX_DIAGRAM_ATOMS && !orders.contains(&order) {
                orders.push(order);
            }
        }
    }
    orders
}

fn depth_first(graph: &Graph, goal: Edge, floor: Level, deepest_first: bool) -> Order {
    let is_atom = |node: Node| !graph.is_gate(node) || graph.level(node.is(true)) < floor;
    let mut depths = vec![0; graph.len()];
    for gate in graph.nodes().filter(|&node| !is_atom(node)) {
        let below = graph.operands(gate).iter().map(|operand| depths[operand.node().index()]);
        depths[gate.index()] = 1 + below.max().unwrap_or(0);
    }
    let (mut seen, mut stack) = (vec![false; graph.len()], vec![goal.node()]);
    let (mut atoms, mut gates) = (Vec::new(), Vec::new());
    while let Some(node) = stack.pop() {
        if std::mem::replace(&mut seen[node.index()], true) {
        } else if is_atom(node) {
            atoms.push(node);
        } else {
            gates.push(node);
            let start = stack.len();
            stack.extend(graph.operands(node).iter().map(|operand| operand.node()));
            stack[start..].sort_by_key(|operand| depths[operand.index()]);
            if !deepest_first {
                stack[start..].reverse();
            }
        }
    }
    gates.sort_unstable();
    Order { atoms, gates }
}

/// The diagrams of a goal and of all gates below it.
pub(super) struct Compiled {
    pub manager: Manager,
    pub order: Order,
    /// By node.
    pub diagrams: Vec<Edge>,
    /// By position among the gates: the steps that conjoined its operands.
    pub chains: Vec<Vec<usize>>,
}

impl Compiled {
    /// `None` if that takes more than so many steps.
    pub fn new(graph: &Graph, order: &Order, max_steps: usize) -> Option<Self> {
        let (mut manager, mut diagrams) = (Manager::new(max_steps), vec![Edge::FALSE; graph.len()]);
        for (atom, position) in order.atoms.iter().zip(0..) {
            diagrams[atom.index()] = manager.decide(position, [Edge::FALSE, Edge::TRUE]);
        }
        let mut chains = Vec::new();
        for &gate in &order.gates {
            let mut operands: Vec<Edge> =
                graph.operands(gate).iter().map(|operand| operand.through(&diagrams)).collect();
            // From the bottom up, a new operand only adds to the top of the conjunction so far.
            operands.sort_by_key(|&operand| Reverse(manager.position(operand)));
            let (mut all, mut chain) = (Edge::TRUE, Vec::new());
            for operand in operands {
                let next = manager.and(all, operand)?;
                chain.extend(manager.step_of(all, operand));
                all = next;
            }
            diagrams[gate.index()] = all;
            chains.push(chain);
        }
        Some(Self { manager, order: order.clone(), diagrams, chains })
    }
}
