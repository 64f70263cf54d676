//! Compiling a goal into a decision diagram.

use std::cmp::Reverse;

use qbf_graph::{Edge, Graph, Node};
use qbf_sat::Stop;

use super::manager::Manager;
use super::order::{Order, orders};
use crate::budgets::HASHING;
use crate::engine::interface::Turn;
use crate::game::Game;

/// The diagrams of a goal and of all gates below it.
pub(crate) struct Compiled {
    pub(super) manager: Manager,
    pub(super) order: Order,
    /// By node.
    pub(super) diagrams: Vec<Edge>,
    /// By position among the gates: the steps that conjoined its operands.
    pub(super) chains: Vec<Vec<usize>>,
}

impl Compiled {
    /// `None` if that takes more than so many steps, or is stopped.
    pub(super) fn new(graph: &Graph, order: &Order, max_steps: usize, stop: &Stop) -> Option<Self> {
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

    /// The matrix of a game with one block, if one turn suffices for that. Each attempt takes the
    /// next order.
    pub fn in_nth_order(game: &Game, attempt: usize, turn: &Turn<'_>) -> Option<Self> {
        let orders = orders(&game.graph, game.matrix, 0);
        let order = orders.get(attempt.checked_rem(orders.len())?)?;
        turn.stop.charge(turn.length);
        Self::new(&game.graph, order, (turn.length / HASHING) as usize, &turn.stop)
    }

    /// The atoms that are true in some model of the edge, if it has one.
    pub fn true_atoms(&self, edge: Edge) -> Option<Vec<Node>> {
        let (mut diagram, mut atoms) = (edge.through(&self.diagrams), Vec::new());
        while !diagram.is_constant() {
            let position = self.manager.position(diagram);
            let [low, high] = self.manager.cofactors(diagram, position);
            atoms.extend((low == Edge::FALSE).then_some(self.order.atoms[position as usize]));
            diagram = if low == Edge::FALSE { high } else { low };
        }
        (diagram == Edge::TRUE).then_some(atoms)
    }
}
