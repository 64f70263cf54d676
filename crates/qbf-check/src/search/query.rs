//! Turns "the certificate is invalid" into one edge of a graph, and a model of it into a fault.

use qbf_kernel::Edge;
use qcir_parse::{GateKind, Lit, Node, Var};

use super::answer::Answer;
use super::graph::Graph;
use super::refute;
use crate::certificate::Certificate;
use crate::limits::Limits;
use crate::verdict::{Fault, Method, Verdict};

/// The graph's inputs are the formula's variables, by index.
pub(crate) struct Query<'a> {
    certificate: &'a Certificate<'a>,
    graph: Graph,
    /// Some function mentions a later variable.
    mentions_later: bool,
    /// The winner loses, or some function changes when the later variables are set to false.
    invalid: Edge,
}

impl<'a> Query<'a> {
    /// `None` if the time runs out.
    pub(crate) fn new(certificate: &'a Certificate<'a>, limits: &Limits) -> Option<Self> {
        let formula = certificate.formula();
        let mut graph = Graph::with_inputs(formula.vars().len());
        let circuit = add_circuit(&mut graph, certificate, usize::MAX);
        let matrix = add_matrix(&mut graph, certificate, &circuit);
        let goal = matrix.negate_if(!certificate.claim());

        let assumed = certificate.assumptions.iter();
        let assumed = assumed.map(|&(var, value)| Edge::input(var.index()).negate_if(!value));
        let loses = graph.and_all(assumed.chain([!goal]));
        let mut conditions = vec![!loses];
        let suspects = certificate.suspects();
        for block in suspects.chunk_by(|a, b| formula.block_of(a.0) == formula.block_of(b.0)) {
            if limits.expired() {
                return None;
            }
            let blind = add_circuit(&mut graph, certificate, formula.block_of(block[0].0));
            conditions.extend(
                block.iter().map(|&(_, literal)| {
                    !graph.xor(edge(&circuit, literal), edge(&blind, literal))
                }),
            );
        }
        let invalid = !graph.and_all(conditions);
        Some(Self { certificate, graph, mentions_later: !suspects.is_empty(), invalid })
    }

    pub(crate) fn decide(&self, limits: &Limits) -> Verdict {
        match refute::refute(&self.graph, self.invalid, limits) {
            Answer::Never => self.certificate.valid(Method::Search, self.mentions_later),
            Answer::Holds(values) => Verdict::Invalid(explain(self.certificate, values)),
            Answer::Unknown => Verdict::Unknown,
        }
    }
}

fn edge(circuit: &[Edge], literal: u32) -> Edge {
    circuit[literal as usize / 2].negate_if(literal % 2 == 1)
}

/// Adds the certificate's gates, with false for all inputs inside the block `horizon`.
fn add_circuit(graph: &mut Graph, certificate: &Certificate<'_>, horizon: usize) -> Vec<Edge> {
    let is_visible = |var: Var| certificate.formula.block_of(var) <= horizon;
    let input = |&var: &Var| if is_visible(var) { Edge::input(var.index()) } else { Edge::FALSE };
    let mut edges: Vec<Edge> =
        [Edge::FALSE].into_iter().chain(certificate.inputs.iter().map(input)).collect();
    for &[left, right] in &certificate.circuit.ands {
        edges.push(graph.and(edge(&edges, left), edge(&edges, right)));
    }
    edges
}

/// Adds the matrix, with the certificate's functions for the winner's variables.
fn add_matrix(graph: &mut Graph, certificate: &Certificate<'_>, circuit: &[Edge]) -> Edge {
    let formula = certificate.formula();
    let mut vars: Vec<Edge> = (0..formula.vars().len()).map(Edge::input).collect();
    for &(var, literal) in &certificate.functions {
        vars[var.index()] = edge(circuit, literal);
    }
    let edge = |gates: &[Edge], lit: Lit| match lit.node() {
        Node::Var(var) => vars[var.index()].negate_if(lit.is_negated()),
        Node::Gate(index) => gates[index].negate_if(lit.is_negated()),
    };
    let mut gates = Vec::with_capacity(formula.gates().len());
    for gate in formula.gates() {
        let operand = |position: usize| edge(&gates, gate.operands[position]);
        let operands = (0..gate.operands.len()).map(operand);
        gates.push(match gate.kind {
            GateKind::And => graph.and_all(operands),
            GateKind::Or => {
                let mut cube: Vec<Edge> = operands.map(|operand| !operand).collect();
                let is_clause = gate.operands.iter().all(|lit| matches!(lit.node(), Node::Var(_)));
                let is_met = is_clause && graph.are_contradictory(&mut cube);
                if is_met { Edge::TRUE } else { !graph.and_all(cube) }
            }
            GateKind::Xor => graph.xor(operand(0), operand(1)),
            GateKind::Ite => graph.ite(operand(0), operand(1), operand(2)),
        });
    }
    edge(&gates, formula.output())
}

/// Finds the fault in a model by replaying it, without the graph.
fn explain(certificate: &Certificate<'_>, mut values: Vec<bool>) -> Fault {
    let formula = certificate.formula();
    let name = |var: Var| formula.name(var).to_owned();
    certificate.play(&mut values);
    let agrees = certificate.assumptions.iter().all(|&(var, value)| values[var.index()] == value);
    if agrees && formula.evaluate(&values) != certificate.claim() {
        let play = formula.vars().map(|var| (name(var), values[var.index()])).collect();
        return Fault::Loses { claim: certificate.claim(), play };
    }
    let vars: Vec<Var> = formula.vars().collect();
    for (function, _) in certificate.suspects() {
        let same_without = |start: usize| {
            let mut blind = values.clone();
            blind[start..].fill(false);
            certificate.play(&mut blind);
            blind[function.index()] == values[function.index()]
        };
        // Bisect for a variable at which the function's value turns.
        let (mut differs, mut same) = (function.index(), vars.len());
        if !same_without(differs) {
            while same - differs > 1 {
                let middle = differs.midpoint(same);
                *(if same_without(middle) { &mut same } else { &mut differs }) = middle;
            }
            return Fault::Dependency { function: name(function), later: name(vars[differs]) };
        }
    }
    unreachable!("a model of the query is a lost play or shows a dependency")
}
