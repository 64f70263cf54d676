//! Rewriting each gate over a cut (Mishchenko and Brayton, IWLS 2006).
//!
//! The circuit is copied gate by gate. The gates that only the new one needs are replaced if their
//! function of the cut can be written with fewer gates over the other nodes near it. Where that
//! takes no gate at all, two nodes with equal truth tables have been merged.

use qbf_graph::{Edge, Graph, Node};

use super::Limits;
use super::express::{Table, express};
use crate::circuit::Circuit;
use crate::history::{Change, Reason, Rewriting};

/// The nodes over which a gate may be rewritten. Pairs and triples of them are tried.
const MAX_DIVISORS: usize = 48;
/// The parents of each node that may join them, so that a large fan-out costs no more.
const MAX_PARENTS: usize = 8;

struct Rewriter<const W: usize> {
    graph: Graph,
    /// By node: its uses by living gates and by what is still to be copied.
    uses: Vec<u32>,
    /// By node: its latest parent. By gate and operand: the parent of that operand before it.
    latest_parent: Vec<u32>,
    earlier_parent: Vec<[u32; 2]>,
    /// By node: the root of the latest window that held it, and its position there.
    places: Vec<(u32, u32)>,
    stack: Vec<Edge>,
}

/// Uses cuts of up to `6 + log2(W)` leaves.
pub(super) fn resubstitute<const W: usize>(
    circuit: &Circuit,
    limits: &Limits,
) -> (Circuit, Rewriting) {
    let (gates, mut uses) = (circuit.gates(), vec![0; circuit.graph.len()]);
    for edge in gates.iter().flat_map(|(_, operands)| operands).chain(&circuit.outputs) {
        uses[edge.node().index()] += 1;
    }
    let ((graph, mut images), mut changes) = (circuit.blank(), Vec::new());
    let mut copy = Rewriter::<W> {
        graph,
        uses: uses[..=circuit.inputs].to_vec(),
        latest_parent: Vec::new(),
        earlier_parent: Vec::new(),
        places: Vec::new(),
        stack: Vec::new(),
    };
    for (gate, operands) in gates {
        let [left, right] = operands.map(|operand| operand.through(&images));
        let plain = copy.graph.minimal_and(left, right);
        copy.acquire(plain);
        copy.release(left);
        copy.release(right);
        let may_improve = copy.uses[number(plain)] == 1 && limits.allow_more(&changes);
        let mut image = plain;
        if let Some((best, reason)) = may_improve.then(|| copy.improve(number(plain))).flatten() {
            image = best.negate_if(plain.is_negated());
            changes.push(Change { gate, copy: plain, reason });
        }
        images[gate.index()] = image;
        copy.acquire(image);
        copy.uses[number(image)] += uses[gate.index()] - 1;
        copy.release(plain);
    }
    (circuit.moved(copy.graph, &images), Rewriting { images, changes, solvers: Vec::new() })
}

/// The tables of this pass are by the number of a node.
fn number(edge: Edge) -> usize {
    edge.node().index()
}

fn edge_to(number: usize) -> Edge {
    Node::from_index(number).is(true)
}

impl<const W: usize> Rewriter<W> {
    fn operands(&self, node: usize) -> Option<[Edge; 2]> {
        self.graph.pair(Node::from_index(node))
    }

    fn acquire(&mut self, edge: Edge) {
        for node in self.latest_parent.len()..self.graph.len() {
            let operands = self.operands(node);
            let link = |operand: Edge| {
                std::mem::replace(&mut self.latest_parent[number(operand)], node as u32)
            };
            self.earlier_parent.push(operands.map_or([0; 2], |operands| operands.map(link)));
            self.latest_parent.push(0);
        }
        self.uses.resize(self.graph.len(), 0);
        self.places.resize(self.graph.len(), (0, 0));
        self.stack.push(edge);
        while let Some(node) = self.stack.pop().map(number) {
            self.uses[node] += 1;
            self.stack
                .extend(self.operands(node).filter(|_| self.uses[node] == 1).into_iter().flatten());
        }
    }

    fn release(&mut self, edge: Edge) {
        self.stack.push(edge);
        while let Some(node) = self.stack.pop().map(number) {
            self.uses[node] -= 1;
            self.stack
                .extend(self.operands(node).filter(|_| self.uses[node] == 0).into_iter().flatten());
        }
    }

    /// Grows a cut from the root, always at the leaf that adds the fewest new ones. Returns the
    /// leaves, and the gates above them in rising order.
    fn cut(&self, root: usize) -> (Vec<usize>, Vec<usize>) {
        let (mut leaves, mut inner) = (vec![root], Vec::new());
        while inner.len() < MAX_DIVISORS / 2 {
            let new_below = |leaf: usize| {
                let is_new = |&node: &usize| !leaves.contains(&node) && !inner.contains(&node);
                Some(self.operands(leaf)?.map(|operand| Some(number(operand)).filter(is_new)))
            };
            let choices = leaves
                .iter()
                .enumerate()
                .filter_map(|(index, &leaf)| Some((index, new_below(leaf)?)));
            let cost = |&(index, new): &(usize, [Option<usize>; 2])| {
                (new.iter().flatten().count(), usize::MAX - leaves[index])
            };
            let choice = choices
                .min_by_key(cost)
                .filter(|choice| leaves.len() - 1 + cost(choice).0 <= Table::<W>::VARIABLES);
            let Some((index, new)) = choice else { break };
            inner.push(leaves.swap_remove(index));
            leaves.extend(new.into_iter().flatten());
        }
        inner.sort_unstable();
        (leaves, inner)
    }

    /// An equivalent of a gate that has one use, if there is one that takes fewer gates, and
    /// why the two are equal.
    fn improve(&mut self, root: usize) -> Option<(Edge, Reason)> {
        let (leaves, inner) = self.cut(root);
        // Without the root, the gates that only it needs have no uses left.
        let mut freed = vec![root];
        let mut next = 0;
        while let Some(&gate) = freed.get(next) {
            next += 1;
            for node in self.operands(gate)?.map(number) {
                self.uses[node] -= 1;
                freed.extend(
                    Some(node).filter(|node| self.uses[*node] == 0 && inner.contains(node)),
                );
            }
        }
        for &gate in &freed {
            self.operands(gate)?.iter().for_each(|&operand| self.uses[number(operand)] += 1);
        }

        let mut window: Vec<(usize, Table<W>)> = Vec::with_capacity(MAX_DIVISORS);
        for (index, &leaf) in leaves.iter().enumerate() {
            self.places[leaf] = (root as u32, index as u32);
            window.push((leaf, Table::of_variable(index)));
        }
        inner.iter().for_each(|&gate| self.enter(root, gate, &mut window));
        let target = window.last()?.1;
        let mut next = 0;
        while let Some(&(node, _)) = window.get(next).filter(|_| window.len() < MAX_DIVISORS) {
            next += 1;
            let mut parent = self.latest_parent[node] as usize;
            for _ in 0..MAX_PARENTS {
                let Some(operands) = self.operands(parent) else { break };
                if self.uses[parent] > 0 && self.table(root, edge_to(parent), &window).is_none() {
                    self.enter(root, parent, &mut window);
                }
                parent =
                    self.earlier_parent[parent][usize::from(number(operands[1]) == node)] as usize;
            }
        }
        let kept = window.iter().filter(|(node, _)| !freed.contains(node));
        let divisors: Vec<_> = kept
            .flat_map(|&(node, table)| [(edge_to(node), table), (!edge_to(node), !table)])
            .collect();
        let (best, made) = express(&mut self.graph, target, &divisors, freed.len() - 1)?;
        let leaves: Vec<Edge> = leaves.into_iter().map(edge_to).collect();
        Some((
            best,
            Reason::Cut { gates: self.gates_above(&leaves, &made, [edge_to(root), best]), leaves },
        ))
    }

    /// The gates between the roots and the leaves, in order. One that was `made` from the divisors
    /// counts even if it happens to be a leaf.
    fn gates_above(&self, leaves: &[Edge], made: &[Edge], roots: [Edge; 2]) -> Vec<Edge> {
        let (mut gates, mut stack) = (Vec::new(), roots.to_vec());
        while let Some(gate) = stack.pop().map(|edge| edge.node().is(true)) {
            if (made.contains(&gate) || !leaves.contains(&gate)) && !gates.contains(&gate) {
                gates.push(gate);
                stack.extend(self.graph.operands(gate.node()));
            }
        }
        gates.sort_unstable();
        gates
    }

    fn table(&self, root: usize, edge: Edge, window: &[(usize, Table<W>)]) -> Option<Table<W>> {
        let (owner, position) = self.places[number(edge)];
        let &(node, table) = window.get(position as usize).filter(|_| owner as usize == root)?;
        (node == number(edge)).then(|| table.negate_if(edge.is_negated()))
    }

    /// Adds a gate to the window if its operands are there.
    fn enter(&mut self, root: usize, gate: usize, window: &mut Vec<(usize, Table<W>)>) {
        let tables = self
            .operands(gate)
            .map(|operands| operands.map(|operand| self.table(root, operand, window)));
        if let Some([Some(left), Some(right)]) = tables {
            self.places[gate] = (root as u32, window.len() as u32);
            window.push((gate, left & right));
        }
    }
}
