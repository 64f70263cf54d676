//! A strategy as two-input gates.

use qbf_core::Strategy;
use qbf_graph::{Edge, Graph, Level, Node};
use qcir_parse::{Formula, Quantifier, Var};

use crate::factor::copy_factored;

/// What a circuit's inputs and outputs stand for.
#[derive(Clone, Debug)]
pub(crate) struct Ports {
    pub winner: Quantifier,
    /// The loser's variables and the winner's, both in the order of the prefix.
    pub inputs: Vec<Var>,
    pub outputs: Vec<Var>,
}

impl Ports {
    pub fn new(formula: &Formula, winner: Quantifier) -> Self {
        let (outputs, inputs) = formula.vars().partition(|&var| formula.quantifier(var) == winner);
        Self { winner, inputs, outputs }
    }

    /// For the constant and each variable of the formula: its edge in the circuit.
    pub fn images(&self, outputs: &[Edge]) -> Vec<Edge> {
        let mut images = vec![Edge::FALSE; 1 + self.inputs.len() + self.outputs.len()];
        let inputs = (0..self.inputs.len()).map(|input| Node::of_variable(input).is(true));
        let edges = inputs.chain(outputs.iter().copied());
        for (var, edge) in self.inputs.iter().chain(&self.outputs).zip(edges) {
            images[1 + var.index()] = edge;
        }
        images
    }
}

/// The graph's variables are the inputs, each with the position of its block as its level.
#[derive(Clone, Debug)]
pub(crate) struct Circuit {
    pub graph: Graph,
    pub inputs: usize,
    pub outputs: Vec<Edge>,
}

impl Circuit {
    /// Also returns the image of each node of the strategy that a function needs.
    pub fn new(formula: &Formula, ports: &Ports, strategy: &Strategy) -> (Self, Vec<Edge>) {
        let (wide, functions) = (strategy.graph(), functions(ports, strategy));
        let mut graph = Graph::new(ports.inputs.iter().map(|&var| formula.block_of(var) as Level));
        let mut images = ports.images(&[]);
        let mut gates = wide.cone(&functions);
        gates.retain(|&node| wide.is_gate(node));
        copy_factored(wide, &gates, &mut graph, &mut images);
        let outputs = functions.iter().map(|function| function.through(&images)).collect();
        (Self { graph, inputs: ports.inputs.len(), outputs }, images)
    }

    /// A graph with the same inputs and no gates, and a table of images that maps the inputs.
    pub fn blank(&self) -> (Graph, Vec<Edge>) {
        let levels =
            (0..self.inputs).map(|input| self.graph.level(Node::of_variable(input).is(true)));
        (Graph::new(levels), self.graph.nodes().map(|node| node.is(true)).collect())
    }

    /// The same circuit in a graph that holds the images of its nodes.
    pub fn moved(&self, graph: Graph, images: &[Edge]) -> Self {
        let outputs = self.outputs.iter().map(|output| output.through(images)).collect();
        Self { graph, inputs: self.inputs, outputs }
    }

    /// The gates that the outputs need, with their operands, in order.
    pub fn gates(&self) -> Vec<(Node, [Edge; 2])> {
        self.graph.gates_below(&self.outputs).collect()
    }

    pub fn and_count(&self) -> usize {
        self.graph.reached(&self.outputs)[1 + self.inputs..]
            .iter()
            .filter(|&&is_needed| is_needed)
            .count()
    }
}

/// The strategy's function for each output.
pub(crate) fn functions(ports: &Ports, strategy: &Strategy) -> Vec<Edge> {
    ports.outputs.iter().filter_map(|&var| Some(strategy.function(var)?.edge())).collect()
}
