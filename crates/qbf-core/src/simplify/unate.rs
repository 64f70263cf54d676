//! Variables that occur in both signs, but of whose values one is never worse than the other.
//!
//! All paths from a variable to the matrix meet in some gate. If that gate is near, a truth table
//! shows whether it is monotone in the variable. If it also occurs in one sign only, the matrix is
//! unate in the variable, which is then as good as pure. The work for each variable is bounded,
//! so the pass is linear however deep the prefix is.

use std::collections::BTreeSet;

use qbf_graph::{ASSIGNMENTS, Edge, Graph, Node, Substitution};
use qbf_proof::Signs;
use qcir_parse::Quantifier;
use rustc_hash::FxHashMap;

use super::simplifier::Simplifier;
use crate::budgets::WINDOW;
use crate::game::stage::{Justification, StageProof};

impl Simplifier {
    /// Returns whether there were any.
    pub(super) fn fix_unate(&mut self) -> bool {
        let (graph, matrix) = (&self.game.graph, self.game.matrix);
        let (polarities, readers) = (graph.polarities(&[matrix]), Readers::new(graph, matrix));
        // Regions share no gate, so that the reason for each value stays true beside the others.
        let mut is_taken = vec![false; graph.len()];
        let (mut fixed, mut gains) = (Vec::new(), Vec::new());
        for (level, block) in self.game.blocks.iter().enumerate() {
            for &variable in block.variables.iter().filter(|_| self.may_remove(level)) {
                let Some(region) = readers.region(graph, variable, &is_taken) else { continue };
                let top = region[region.len() - 1];
                let helps = |value| polarities[top.index()].helps(value);
                let wanted = top.is(helps(true) == (block.player == Quantifier::Exists));
                if helps(true) != helps(false)
                    && let Some(value) = better_value(graph, variable, &region, wanted)
                {
                    region.iter().for_each(|gate| is_taken[gate.index()] = true);
                    fixed.push((variable, Edge::constant(value)));
                    gains.push((wanted, block.player));
                }
            }
        }
        self.statistics.count("variables_unate", fixed.len());
        if !fixed.is_empty() {
            let (mut images, rules) = self.substitution(&fixed);
            let matrix = images.apply(&mut self.game.graph, matrix, 0);
            gains.sort_unstable_by_key(|&(wanted, _)| wanted);
            self.commit(matrix, rules, Unate { images, gains });
        }
        !fixed.is_empty()
    }
}

/// For each node, the gates below the matrix that have it as an operand.
struct Readers {
    starts: Vec<u32>,
    gates: Vec<Node>,
}

impl Readers {
    fn new(graph: &Graph, matrix: Edge) -> Self {
        let (mut starts, mut total) = (graph.uses(&[matrix]), 0);
        starts[matrix.node().index()] = 0;
        starts.push(0);
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut gates = vec![Node::default(); total as usize];
        for gate in graph.cone(&[matrix]) {
            for operand in graph.operands(gate) {
                let start = &mut starts[operand.node().index()];
                *start -= 1;
                gates[*start as usize] = gate;
            }
        }
        Self { starts, gates }
    }

    /// The gates on the paths from the variable to the first gate where all of them meet, in
    /// topological order. `None` if they are too large, or one is taken.
    fn region(&self, graph: &Graph, variable: Node, is_taken: &[bool]) -> Option<Vec<Node>> {
        let (mut region, mut open, mut room) = (Vec::new(), BTreeSet::new(), WINDOW);
        let mut node = variable;
        loop {
            let [start, end] = [0, 1].map(|next| self.starts[node.index() + next] as usize);
            for &gate in &self.gates[start..end] {
                if open.insert(gate) {
                    let size = graph.operands(gate).len();
                    room = room.checked_sub(size).filter(|_| !is_taken[gate.index()])?;
                }
            }
            node = open.pop_first()?;
            region.push(node);
            if open.is_empty() {
                return Some(region);
            }
        }
    }
}

/// The value under which `wanted` holds wherever it holds under the other, whatever the region's
/// other inputs are. `None` also if there are too many of them for one word.
fn better_value(graph: &Graph, variable: Node, region: &[Node], wanted: Edge) -> Option<bool> {
    let table = |value: bool| {
        let mut words = FxHashMap::from_iter([(variable, if value { u64::MAX } else { 0 })]);
        let mut inputs = ASSIGNMENTS.into_iter();
        for &gate in region {
            let mut word = u64::MAX;
            for operand in graph.operands(gate) {
                let known = words.get(&operand.node()).copied().or_else(|| inputs.next())?;
                words.insert(operand.node(), known);
                word &= operand.mask(known);
            }
            words.insert(gate, word);
        }
        Some(wanted.mask(words[&wanted.node()]))
    };
    let tables = [table(false)?, table(true)?];
    [false, true].into_iter().find(|&it| tables[usize::from(!it)] & !tables[usize::from(it)] == 0)
}

struct Unate {
    images: Substitution,
    /// The top of each region, in the sign that its variable's player wants, from the bottom up.
    gains: Vec<(Edge, Quantifier)>,
}

impl Justification for Unate {
    fn prove(&self, proof: &mut StageProof<'_, '_>) {
        let ([goal, _], mut transport) = (proof.goals, proof.transport(&self.images, &[]));
        for &(wanted, _) in self.gains.iter().filter(|&&(_, player)| player == proof.loser) {
            // The substitution skips a gate that no longer matters.
            if self.images.image(wanted.node()).is_some() {
                let image = transport.image(wanted);
                if image != Edge::TRUE {
                    transport.prove(proof.writer, proof.named, &[], &[vec![!wanted, image]]);
                }
                transport.settle(wanted.node(), Signs::only(!wanted.is_negated()), 0);
            }
        }
        proof.carry(&mut transport, goal);
    }
}
