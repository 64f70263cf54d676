//! The winner's goal as a graph of its own, so that no change to a circuit can touch it.

use qbf_graph::{Edge, Graph, Node, Signature, signed};
use qcir_parse::{Formula, Quantifier};

use crate::circuit::Ports;

pub(super) struct Goal<'a> {
    ports: &'a Ports,
    /// The formula's graph and matrix.
    pub graph: Graph,
    pub matrix: Edge,
    gates: Vec<Node>,
}

impl<'a> Goal<'a> {
    pub fn new(formula: &Formula, ports: &'a Ports) -> Self {
        let (graph, matrix) = Graph::of_formula(formula);
        let mut gates = graph.cone(&[matrix]);
        gates.retain(|&node| graph.is_gate(node));
        Self { ports, graph, matrix, gates }
    }

    /// The edge that says the winner wins the play.
    pub fn edge(&self) -> Edge {
        self.matrix.negate_if(self.ports.winner == Quantifier::Forall)
    }

    /// Copies the matrix into a circuit's graph with these outputs put in, and returns the images.
    pub fn copy_into(&self, circuit: &mut Graph, outputs: &[Edge]) -> Vec<Edge> {
        let mut images = self.ports.images(outputs);
        images.resize(self.graph.len(), Edge::FALSE);
        for &gate in &self.gates {
            let link = |all, operand: &Edge| circuit.minimal_and(all, operand.through(&images));
            images[gate.index()] = self.graph.operands(gate).iter().fold(Edge::TRUE, link);
        }
        images
    }

    /// The plays that are won, given the values of the circuit's inputs and outputs in them.
    pub fn simulate(&self, play: impl Iterator<Item = Signature>) -> Signature {
        let mut values = vec![Signature::default(); self.graph.len()];
        for (var, signature) in self.ports.inputs.iter().chain(&self.ports.outputs).zip(play) {
            values[1 + var.index()] = signature;
        }
        for &gate in &self.gates {
            values[gate.index()] = self.graph.signature_of(gate, &values);
        }
        signed(values[self.matrix.node().index()], self.edge())
    }
}
