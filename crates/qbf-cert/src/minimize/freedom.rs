//! Resubstitution with the freedom that the formula leaves: a gate may become any other signal,
//! even one with a different function, as long as the strategy still wins every play.

use qcir_parse::Formula;
use rustc_hash::FxHashMap;

use super::Deadline;
use super::goal::Goal;
use super::oracle::{Oracle, Signature, both, signed};
use crate::aig::{Aig, Lit};
use crate::circuit::Circuit;

const CONFLICTS: u32 = 5000;
/// How many replacements are tried for one gate.
const ATTEMPTS: usize = 4;

/// Rejected changes, and the copies of the goal that tested them, stay in the graph as garbage.
struct Trial {
    aig: Aig,
    outputs: Vec<Lit>,
    /// The gates below the outputs, in order.
    gates: Vec<(usize, [Lit; 2])>,
    goal: Goal,
    oracle: Oracle,
}

pub(super) fn exploit(circuit: &Circuit, formula: &Formula, deadline: Deadline) -> Circuit {
    let mut trial = Trial {
        aig: circuit.aig.clone(),
        outputs: circuit.outputs.clone(),
        gates: Vec::new(),
        goal: Goal::new(formula, circuit),
        oracle: Oracle::new(circuit.aig.inputs, deadline),
    };
    // The changes void the hints, so only a certificate that is easy without them is touched.
    if !trial.wins(&circuit.outputs) {
        return circuit.clone();
    }
    let mut blocks = circuit.input_blocks(formula);
    circuit.aig.extend_blocks(&mut blocks);
    let mut needed = trial.collect_gates();
    // Downwards, since a change renumbers only what lies above it, and frees what lies below.
    for gate in (1 + circuit.aig.inputs..circuit.aig.len()).rev() {
        for _ in 0..ATTEMPTS {
            if !needed[gate] || deadline.has_passed() {
                break;
            }
            let signals = (0..gate)
                .filter(|&node| (needed[node] || node == 0) && blocks[node] <= blocks[gate]);
            let Some(replacement) = trial.replacement(gate, signals) else { break };
            let (models, outputs) = (trial.oracle.models, trial.outputs_with(gate, replacement));
            if trial.wins(&outputs) {
                trial.outputs = outputs;
                needed = trial.collect_gates();
            }
            if trial.oracle.models == models {
                break;
            }
        }
    }
    Circuit { aig: trial.aig, outputs: trial.outputs, hints: Vec::new(), ..circuit.clone() }
}

impl Trial {
    /// Returns by node whether an output needs it.
    fn collect_gates(&mut self) -> Vec<bool> {
        let needed = self.aig.reached(self.outputs.iter().copied());
        self.gates = self.aig.gates().filter(|&(node, _)| needed[node]).collect();
        needed
    }

    fn wins(&mut self, outputs: &[Lit]) -> bool {
        let goal = self.goal.copy_into(&mut self.aig, outputs);
        self.oracle.refutes(&self.aig, &[!goal], CONFLICTS)
    }

    /// The first signal that agrees with the gate in all simulated plays that the gate decides.
    fn replacement(&mut self, gate: usize, signals: impl Iterator<Item = usize>) -> Option<Lit> {
        let Self { aig, oracle, .. } = self;
        let own = oracle.signature(aig, Lit::of(gate));
        let mut flipped = FxHashMap::from_iter([(gate, signed(own, Lit::TRUE))]);
        let mut value =
            |flipped: &FxHashMap<usize, Signature>, lit: Lit| match flipped.get(&lit.node()) {
                Some(&signature) => signed(signature, lit),
                None => oracle.signature(aig, lit),
            };
        for &(node, operands) in self.gates.iter().filter(|&&(node, _)| node > gate) {
            if operands.iter().any(|operand| flipped.contains_key(&operand.node())) {
                flipped
                    .insert(node, both(value(&flipped, operands[0]), value(&flipped, operands[1])));
            }
        }
        let play = (1..=aig.inputs).map(Lit::of).chain(self.outputs.iter().copied());
        let decided = signed(self.goal.simulate(play.map(|lit| value(&flipped, lit))), Lit::TRUE);
        let mut lits = signals.flat_map(|node| [Lit::of(node), !Lit::of(node)]);
        lits.find(|&lit| both(oracle.signature(aig, lit), decided) == both(own, decided))
    }

    fn outputs_with(&mut self, gate: usize, replacement: Lit) -> Vec<Lit> {
        let mut images = FxHashMap::from_iter([(gate, replacement)]);
        let image = |images: &FxHashMap<usize, Lit>, lit: Lit| {
            images.get(&lit.node()).map_or(lit, |image| image.negate_if(lit.is_negated()))
        };
        for &(node, operands) in self.gates.iter().filter(|&&(node, _)| node > gate) {
            let [left, right] = operands.map(|operand| image(&images, operand));
            if [left, right] != operands {
                images.insert(node, self.aig.and(left, right));
            }
        }
        self.outputs.iter().map(|&output| image(&images, output)).collect()
    }
}
