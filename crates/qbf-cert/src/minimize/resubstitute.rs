//! Rewriting each gate over a cut (Mishchenko and Brayton, IWLS 2006).
//!
//! The circuit is copied gate by gate. The gates that only the new one needs are replaced if their
//! function of the cut can be written with fewer gates over the other nodes near it. Where that
//! takes no gate at all, two nodes with equal truth tables have been merged.

use super::Deadline;
use super::express::{Table, express};
use crate::aig::{Aig, Lit};
use crate::circuit::Circuit;

const MAX_WINDOW: usize = 48;
/// How many parents of each node are looked at.
const PARENTS: usize = 8;

struct Rewriter<const W: usize> {
    aig: Aig,
    /// By node: its uses by living gates and by what is still to be copied.
    uses: Vec<u32>,
    /// By node: its latest parent. By gate and operand: the parent of that operand before it.
    latest_parent: Vec<u32>,
    earlier_parent: Vec<[u32; 2]>,
    /// By node: the root of the latest window that held it, and its position there.
    places: Vec<(u32, u32)>,
    stack: Vec<Lit>,
}

/// Uses cuts of up to `6 + log2(W)` leaves.
pub(super) fn resubstitute<const W: usize>(circuit: &Circuit, deadline: Deadline) -> Circuit {
    let needed = circuit.aig.reached(circuit.outputs.iter().copied());
    let gates = || circuit.aig.gates().filter(|&(node, _)| needed[node]);
    let mut uses = vec![0; circuit.aig.len()];
    for lit in gates().flat_map(|(_, operands)| operands).chain(circuit.outputs.iter().copied()) {
        uses[lit.node()] += 1;
    }
    let mut copy = Rewriter::<W> {
        aig: Aig::new(circuit.aig.inputs),
        uses: uses[..=circuit.aig.inputs].to_vec(),
        latest_parent: Vec::new(),
        earlier_parent: Vec::new(),
        places: Vec::new(),
        stack: Vec::new(),
    };
    let mut images = circuit.aig.identity();
    for (node, operands) in gates() {
        let [left, right] = operands.map(|operand| operand.through(&images));
        let plain = copy.aig.and(left, right);
        copy.acquire(plain);
        copy.release(left);
        copy.release(right);
        let may_improve = copy.uses[plain.node()] == 1 && !deadline.has_passed();
        let best = may_improve.then(|| copy.improve(plain.node())).flatten();
        images[node] = best.map_or(plain, |best| best.negate_if(plain.is_negated()));
        copy.acquire(images[node]);
        copy.uses[images[node].node()] += uses[node] - 1;
        copy.release(plain);
    }
    circuit.moved(copy.aig, images, &needed)
}

impl<const W: usize> Rewriter<W> {
    fn acquire(&mut self, lit: Lit) {
        for node in self.latest_parent.len()..self.aig.len() {
            let link = |operand: Lit| {
                std::mem::replace(&mut self.latest_parent[operand.node()], node as u32)
            };
            self.earlier_parent
                .push(self.aig.operands(node).map_or([0; 2], |operands| operands.map(link)));
            self.latest_parent.push(0);
        }
        self.uses.resize(self.aig.len(), 0);
        self.places.resize(self.aig.len(), (0, 0));
        self.stack.push(lit);
        while let Some(node) = self.stack.pop().map(Lit::node) {
            self.uses[node] += 1;
            self.stack.extend(
                self.aig.operands(node).filter(|_| self.uses[node] == 1).into_iter().flatten(),
            );
        }
    }

    fn release(&mut self, lit: Lit) {
        self.stack.push(lit);
        while let Some(node) = self.stack.pop().map(Lit::node) {
            self.uses[node] -= 1;
            self.stack.extend(
                self.aig.operands(node).filter(|_| self.uses[node] == 0).into_iter().flatten(),
            );
        }
    }

    /// Grows a cut from the root, always at the leaf that adds the fewest new ones. Returns the
    /// leaves, and the gates above them in rising order.
    fn cut(&self, root: usize) -> (Vec<usize>, Vec<usize>) {
        let (mut leaves, mut inner) = (vec![root], Vec::new());
        while inner.len() < MAX_WINDOW / 2 {
            let new_below = |leaf: usize| {
                let is_new = |&node: &usize| !leaves.contains(&node) && !inner.contains(&node);
                Some(self.aig.operands(leaf)?.map(|operand| Some(operand.node()).filter(is_new)))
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

    /// An equivalent of a gate that has one use, if there is one that takes fewer gates.
    fn improve(&mut self, root: usize) -> Option<Lit> {
        let (leaves, inner) = self.cut(root);
        // Without the root, the gates that only it needs have no uses left.
        let mut freed = vec![root];
        let mut next = 0;
        while let Some(&gate) = freed.get(next) {
            next += 1;
            for node in self.aig.operands(gate)?.map(Lit::node) {
                self.uses[node] -= 1;
                freed.extend(
                    Some(node).filter(|node| self.uses[*node] == 0 && inner.contains(node)),
                );
            }
        }
        freed
            .iter()
            .filter_map(|&gate| self.aig.operands(gate))
            .flatten()
            .for_each(|operand| self.uses[operand.node()] += 1);

        let mut window: Vec<(usize, Table<W>)> = Vec::with_capacity(MAX_WINDOW);
        for (index, &leaf) in leaves.iter().enumerate() {
            self.places[leaf] = (root as u32, index as u32);
            window.push((leaf, Table::of_variable(index)));
        }
        inner.iter().for_each(|&gate| self.enter(root, gate, &mut window));
        let target = window.last()?.1;
        let mut next = 0;
        while let Some(&(node, _)) = window.get(next).filter(|_| window.len() < MAX_WINDOW) {
            next += 1;
            let mut parent = self.latest_parent[node] as usize;
            for _ in 0..PARENTS {
                let Some(operands) = self.aig.operands(parent) else { break };
                if self.uses[parent] > 0 && self.table(root, Lit::of(parent), &window).is_none() {
                    self.enter(root, parent, &mut window);
                }
                parent =
                    self.earlier_parent[parent][usize::from(operands[1].node() == node)] as usize;
            }
        }
        let kept = window.iter().filter(|(node, _)| !freed.contains(node));
        let divisors: Vec<_> = kept
            .flat_map(|&(node, table)| [(Lit::of(node), table), (!Lit::of(node), !table)])
            .collect();
        express(&mut self.aig, target, &divisors, freed.len() - 1)
    }

    fn table(&self, root: usize, lit: Lit, window: &[(usize, Table<W>)]) -> Option<Table<W>> {
        let (owner, position) = self.places[lit.node()];
        let &(node, table) = window.get(position as usize).filter(|_| owner as usize == root)?;
        (node == lit.node()).then(|| table.negate_if(lit.is_negated()))
    }

    /// Adds a gate to the window if its operands are there.
    fn enter(&mut self, root: usize, gate: usize, window: &mut Vec<(usize, Table<W>)>) {
        let tables = self
            .aig
            .operands(gate)
            .map(|operands| operands.map(|operand| self.table(root, operand, window)));
        if let Some([Some(left), Some(right)]) = tables {
            self.places[gate] = (root as u32, window.len() as u32);
            window.push((gate, left & right));
        }
    }
}
