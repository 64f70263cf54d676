//! Compiling a goal into a decision diagram.

use std::cmp::Reverse;

use qbf_graph::{Edge, Graph};
use qbf_sat::Stop;

use super::manager::Manager;
use super::order::Order;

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
    /// `None` if that takes more than so many steps, or is stopped.
    pub fn new(graph: &Graph, order: &Order, max_steps: usize, stop: &Stop) -> Option<Self> {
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
                let next = manager.and(all, operand, stop)?;
                chain.extend(manager.step_of(all, operand));
                all = next;
            }
            diagrams[gate.index()] = all;
            chains.push(chain);
        }
        Some(Self { manager, order: order.clone(), diagrams, chains })
    }
}
