//! Resubstitution with the freedom that the formula leaves: a gate may become any other signal,
//! even one with a different function, as long as the strategy still wins every play.

use qbf_graph::oracle::Oracle;
use qbf_graph::{Edge, Encoding, Graph, Node, Signature, both, signed};
use qbf_sat::{Answer, Settings, Stop};
use qcir_parse::Formula;
use rustc_hash::FxHashMap;

use super::goal::Goal;
use crate::circuit::{Circuit, Ports};
use crate::history::Basis;

/// The conflicts for showing that a changed strategy still wins. That call becomes its whole proof.
const FREEDOM_CONFLICTS: u64 = 5000;
/// The replacements tried for one gate, since each costs such a call.
const FREEDOM_ATTEMPTS: usize = 4;

/// Rejected changes, and the copies of the goal that tested them, stay in the graph as garbage.
struct Trial<'a> {
    graph: Graph,
    inputs: usize,
    outputs: Vec<Edge>,
    /// The gates below the outputs, in order.
    gates: Vec<(Node, [Edge; 2])>,
    goal: Goal<'a>,
    oracle: Oracle<'a>,
}

/// The changes void the solver's proof, so only a circuit is touched that one short SAT call shows
/// to win. That call is then the new proof.
pub(super) fn exploit(
    circuit: &Circuit,
    formula: &Formula,
    ports: &Ports,
    stop: &Stop,
) -> Option<(Circuit, Basis)> {
    let mut trial = Trial {
        graph: circuit.graph.clone(),
        inputs: circuit.inputs,
        outputs: circuit.outputs.clone(),
        gates: Vec::new(),
        goal: Goal::new(formula, ports),
        oracle: Oracle::new(circuit.inputs, false, stop),
    };
    if !trial.wins(&circuit.outputs) {
        return None;
    }
    let (mut needed, level) =
        (trial.collect_gates(), |node: Node| circuit.graph.level(node.is(true)));
    // Downwards, since a change renumbers only what lies above it, and frees what lies below.
    for gate in circuit.graph.nodes().skip(1 + circuit.inputs).rev() {
        for _ in 0..FREEDOM_ATTEMPTS {
            if !needed[gate.index()] || stop.check().is_err() {
                break;
            }
            let is_usable = |&node: &Node| {
                (needed[node.index()] || node.index() == 0) && level(node) <= level(gate)
            };
            let signals = circuit.graph.nodes().take(gate.index()).filter(is_usable);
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
    (trial.outputs != circuit.outputs).then(|| trial.conclude())?
}

impl Trial<'_> {
    /// Returns by node whether an output needs it.
    fn collect_gates(&mut self) -> Vec<bool> {
        self.gates = self.graph.gates_below(&self.outputs).collect();
        self.graph.reached(&self.outputs)
    }

    fn wins(&mut self, outputs: &[Edge]) -> bool {
        let goal = self.goal.edge().through(&self.goal.copy_into(&mut self.graph, outputs));
        self.oracle.refute(&self.graph, [&[!goal]], FREEDOM_CONFLICTS).is_some()
    }

    /// The circuit without garbage, and a refutation that needs nothing learnt from other circuits.
    fn conclude(self) -> Option<(Circuit, Basis)> {
        let messy = Circuit { graph: self.graph, inputs: self.inputs, outputs: self.outputs };
        let (mut graph, mut images) = messy.blank();
        for (gate, [left, right]) in self.gates {
            images[gate.index()] = graph.plain_and(left.through(&images), right.through(&images));
        }
        let mut circuit = messy.moved(graph, &images);
        let images = self.goal.copy_into(&mut circuit.graph, &circuit.outputs);
        let mut encoding = Encoding::new(0, Settings::logging(true));
        encoding.require(&circuit.graph, !self.goal.edge().through(&images), None);
        let Ok(Answer::Unsatisfiable(_, conclusion)) =
            encoding.sat.solve(&[], FREEDOM_CONFLICTS, &Stop::default())
        else {
            return None;
        };
        let Goal { graph, matrix, .. } = self.goal;
        Some((
            circuit,
            Basis::Refutation { graph, matrix, images, solver: encoding.into(), conclusion },
        ))
    }

    /// The first signal that agrees with the gate in all simulated plays that the gate decides.
    fn replacement(&mut self, gate: Node, signals: impl Iterator<Item = Node>) -> Option<Edge> {
        let Self { graph, oracle, .. } = self;
        let own = oracle.signature(graph, gate.is(true));
        let mut flipped = FxHashMap::from_iter([(gate, signed(own, Edge::TRUE))]);
        let mut value =
            |flipped: &FxHashMap<Node, Signature>, edge: Edge| match flipped.get(&edge.node()) {
                Some(&signature) => signed(signature, edge),
                None => oracle.signature(graph, edge),
            };
        for &(node, operands) in self.gates.iter().filter(|&&(node, _)| node > gate) {
            if operands.iter().any(|operand| flipped.contains_key(&operand.node())) {
                flipped
                    .insert(node, both(value(&flipped, operands[0]), value(&flipped, operands[1])));
            }
        }
        let inputs = (0..self.inputs).map(|input| Node::of_variable(input).is(true));
        let play = inputs.chain(self.outputs.iter().copied());
        let decided =
            signed(self.goal.simulate(play.map(|edge| value(&flipped, edge))), Edge::TRUE);
        let mut edges = signals.flat_map(|node| [node.is(true), node.is(false)]);
        edges.find(|&edge| both(oracle.signature(graph, edge), decided) == both(own, decided))
    }

    fn outputs_with(&mut self, gate: Node, replacement: Edge) -> Vec<Edge> {
        let mut images = FxHashMap::from_iter([(gate, replacement)]);
        let image = |images: &FxHashMap<Node, Edge>, edge: Edge| {
            images.get(&edge.node()).map_or(edge, |image| image.negate_if(edge.is_negated()))
        };
        for &(node, operands) in self.gates.iter().filter(|&&(node, _)| node > gate) {
            let [left, right] = operands.map(|operand| image(&images, operand));
            if [left, right] != operands {
                images.insert(node, self.graph.minimal_and(left, right));
            }
        }
        self.outputs.iter().map(|&output| image(&images, output)).collect()
    }
}
