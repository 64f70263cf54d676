//! Certificates that are put together from those of related formulas, with their proofs.
//!
//! A piece's proof starts from two facts: the winner plays by the piece's functions, and loses the
//! piece's matrix. The new proof derives both, and then repeats the piece's steps. Equal gates are
//! one node to the checker, so declaring the piece's matrix ties it to the gates that it came from.

mod incremental;
mod merge;

use std::sync::OnceLock;

use qbf_graph::{Edge, Graph, Level, Node};
use qbf_proof::{Name, Named, Writer};
use qcir_parse::aiger::Aiger;
use qcir_parse::{Formula, Quantifier, Var};

use crate::Certificate;
use crate::circuit::{Circuit, Ports};
use crate::history::matrix_gates;
use crate::minimize::Draft;

/// A certificate under construction.
struct Assembly<'a> {
    formula: &'a Formula,
    ports: Ports,
    /// Its outputs are set last.
    circuit: Circuit,
    /// By node of a variable: its input, if it is the loser's.
    inputs: Vec<Edge>,
}

/// A certificate whose gates have been copied into an assembly.
struct Piece {
    comment: String,
    gates: Vec<Edge>,
    /// By variable of its own formula; false for the loser's.
    functions: Vec<Edge>,
}

impl<'a> Assembly<'a> {
    fn new(formula: &'a Formula, winner: Quantifier) -> Self {
        let ports = Ports::new(formula, winner);
        let graph = Graph::new(ports.inputs.iter().map(|&var| formula.block_of(var) as Level));
        let circuit = Circuit { graph, inputs: ports.inputs.len(), outputs: Vec::new() };
        Self { formula, inputs: ports.images(&[]), ports, circuit }
    }

    fn input(&self, var: Var) -> Edge {
        self.inputs[1 + var.index()]
    }

    /// Copies a certificate that has these ports, in this order. `counterpart` gives our variable
    /// for each of its own.
    fn import(
        &mut self,
        ports: &Ports,
        aiger: Aiger,
        counterpart: impl Fn(Var) -> Option<Var>,
    ) -> Piece {
        let input = |&var: &Var| counterpart(var).map_or(Edge::FALSE, |var| self.input(var));
        let mut images: Vec<Edge> =
            [Edge::FALSE].into_iter().chain(ports.inputs.iter().map(input)).collect();
        for operands in &aiger.ands {
            let [left, right] = operands.map(|code| Edge::from_code(code).through(&images));
            images.push(self.circuit.graph.plain_and(left, right));
        }
        let mut functions = vec![Edge::FALSE; ports.inputs.len() + ports.outputs.len()];
        for (var, port) in ports.outputs.iter().zip(&aiger.outputs) {
            functions[var.index()] = Edge::from_code(port.literal).through(&images);
        }
        Piece { gates: images.split_off(1 + ports.inputs.len()), functions, comment: aiger.comment }
    }

    /// Takes the functions by variable.
    fn set_outputs(&mut self, functions: &[Edge]) {
        self.circuit.outputs =
            self.ports.outputs.iter().map(|var| functions[var.index()]).collect();
    }

    /// Starts the proof, with names for two graphs that have grown from those of the circuit and
    /// of the formula.
    fn begin<'g>(
        &self,
        circuit: &'g Graph,
        formula: &'g Graph,
        matrix: Edge,
    ) -> (Writer, Named<'g>, Named<'g>) {
        let (variables, gates) = (self.formula.vars().len(), self.circuit.gates());
        let (first, of_matrix) = (1 + variables + gates.len(), matrix_gates(formula, matrix));
        let of_matrix: Vec<Node> = of_matrix.collect();
        let writer = Writer::new(first + of_matrix.len());
        let mut wires = Named::new(circuit, self.ports.inputs.iter().map(|&var| name_of(var)));
        wires.number(gates.into_iter().map(|(gate, _)| gate), 1 + variables);
        let mut named = Named::with_variables(formula, variables);
        named.number(of_matrix, first);
        (writer, wires, named)
    }

    fn finish(self, proof: Option<Writer>) -> Certificate {
        let draft = Draft { circuit: self.circuit, history: None };
        let proof = OnceLock::from(proof.and_then(Writer::finish));
        Certificate { proof, ..Certificate::of_draft(self.formula, self.ports, draft) }
    }
}

fn name_of(var: Var) -> Name {
    Name::of_node(1 + var.index())
}

impl Piece {
    /// The names of the nodes that its proof starts with. `own` is the graph of its formula, with
    /// names for the variables.
    fn declare(
        &self,
        writer: &mut Writer,
        wires: &mut Named<'_>,
        own: &mut Named<'_>,
        matrix: Edge,
    ) -> Vec<Name> {
        let leaves = (0..=self.functions.len()).map(|index| Node::from_index(index).is(true));
        let gates: Vec<Edge> = matrix_gates(own.graph, matrix).map(|gate| gate.is(true)).collect();
        let mut nodes = writer.names_of(own, &leaves.collect::<Vec<_>>());
        nodes.extend(writer.names_of(wires, &self.gates));
        nodes.extend(writer.names_of(own, &gates));
        nodes
    }
}
