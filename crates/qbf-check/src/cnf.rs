//! The clauses of `--cnf`, which are unsatisfiable exactly if the certificate is valid.
//!
//! Whoever relies on an outside LRAT checker has to trust this file, so nothing is simplified. Each
//! node is one variable: the constant false, the formula's variables, the circuit's gates, and the
//! formula's gates, in that order.

use std::io::{self, Write};

use qbf_kernel::Edge;
use qcir_parse::{GateKind, Lit, Node, Var};

use crate::certificate::Certificate;

pub(crate) struct Cnf {
    /// The constant and the formula's variables.
    leaves: usize,
    /// Every gate is a conjunction. These are the operands of all, and where those of each start.
    operands: Vec<Edge>,
    starts: Vec<usize>,
    /// By gate of the formula.
    pub formula_gates: Vec<Edge>,
    /// The clauses that define no gate.
    pub constraints: Vec<Vec<Edge>>,
}

impl Cnf {
    pub fn new(certificate: &Certificate<'_>) -> Self {
        let formula = certificate.formula();
        let mut cnf = Self {
            leaves: 1 + formula.vars().len(),
            operands: Vec::new(),
            starts: vec![0],
            formula_gates: Vec::new(),
            constraints: vec![vec![Edge::TRUE]],
        };

        // The winner plays by the circuit.
        let wires = cnf.add_circuit(certificate, variable);
        for &(var, literal) in &certificate.functions {
            let function = Edge(literal).through(&wires);
            cnf.constraints.push(vec![!variable(var), function]);
            cnf.constraints.push(vec![variable(var), !function]);
        }

        for gate in formula.gates() {
            let operands: Vec<Edge> = gate.operands.iter().map(|&lit| cnf.edge(lit)).collect();
            let edge = match gate.kind {
                GateKind::And => cnf.and(&operands),
                GateKind::Or => !cnf.and(&Vec::from_iter(operands.iter().map(|&edge| !edge))),
                GateKind::Ite => cnf.ite(operands[0], operands[1], operands[2]),
                GateKind::Xor => cnf.ite(operands[0], !operands[1], operands[1]),
            };
            cnf.formula_gates.push(edge);
        }

        // Some function cheats, or else the play meets the assumptions and the winner loses it.
        let cheats = cnf.add_dependencies(certificate, &wires);
        let assumed = certificate.assumptions.iter().map(|it| variable(it.0).negate_if(!it.1));
        let loses = cnf.edge(formula.output()).negate_if(certificate.claim());
        for edge in assumed.chain([loses]) {
            cnf.constraints.push([&[edge], &cheats[..]].concat());
        }
        cnf
    }

    /// For each function with a later variable in its cone, an edge that holds if the function changes
    /// when all later variables become false.
    fn add_dependencies(&mut self, certificate: &Certificate<'_>, wires: &[Edge]) -> Vec<Edge> {
        let (block_of, mut cheats) = (|var| certificate.formula.block_of(var), Vec::new());
        for block in certificate.suspects().chunk_by(|a, b| block_of(a.0) == block_of(b.0)) {
            let is_later = |var| block_of(var) > block_of(block[0].0);
            let input = |var| if is_later(var) { Edge::FALSE } else { variable(var) };
            let blind = self.add_circuit(certificate, input);
            for &(_, literal) in block {
                let [seeing, blind] = [wires, &blind].map(|it| Edge(literal).through(it));
                cheats.push(self.ite(seeing, !blind, blind));
            }
        }
        cheats
    }

    /// Returns the edge of each node of the circuit.
    fn add_circuit(
        &mut self,
        certificate: &Certificate<'_>,
        input: impl Fn(Var) -> Edge,
    ) -> Vec<Edge> {
        let mut wires = vec![Edge::FALSE];
        wires.extend(certificate.inputs.iter().map(|&var| input(var)));
        for operands in &certificate.circuit.ands {
            wires.push(self.and(&operands.map(|literal| Edge(literal).through(&wires))));
        }
        wires
    }

    fn edge(&self, lit: Lit) -> Edge {
        match lit.node() {
            Node::Var(var) => variable(var).negate_if(lit.is_negated()),
            Node::Gate(index) => self.formula_gates[index].negate_if(lit.is_negated()),
        }
    }

    fn ite(&mut self, condition: Edge, then: Edge, otherwise: Edge) -> Edge {
        let [first, second] = [self.and(&[condition, then]), self.and(&[!condition, otherwise])];
        !self.and(&[!first, !second])
    }

    fn and(&mut self, operands: &[Edge]) -> Edge {
        let start = self.operands.len();
        self.operands.extend(if operands.is_empty() { &[Edge::TRUE] } else { operands });
        self.operands[start..].sort_unstable();
        self.starts.push(self.operands.len());
        Edge::to(self.nodes() - 1)
    }

    pub fn nodes(&self) -> usize {
        self.leaves + self.starts.len() - 1
    }

    /// Each gate with its operands, which are sorted.
    pub fn gates(&self) -> impl Iterator<Item = (Edge, &[Edge])> {
        let operands = self.starts.windows(2).map(|ends| &self.operands[ends[0]..ends[1]]);
        (self.leaves..).map(Edge::to).zip(operands)
    }

    pub fn clause_count(&self) -> usize {
        self.starts.len() - 1 + self.operands.len() + self.constraints.len()
    }

    /// For each gate, that its operands imply it and that it implies each. Then the constraints.
    pub fn try_each<E>(&self, mut take: impl FnMut(&[Edge]) -> Result<(), E>) -> Result<(), E> {
        let mut long = Vec::new();
        for (gate, operands) in self.gates() {
            long.clear();
            long.extend(operands.iter().map(|&operand| !operand).chain([gate]));
            long.dedup();
            take(&long)?;
            operands.iter().try_for_each(|&operand| take(&[!gate, operand]))?;
        }
        self.constraints.iter().try_for_each(|clause| take(clause))
    }

    pub fn write(&self, out: impl Write) -> io::Result<()> {
        let (mut out, mut digits) = (io::BufWriter::new(out), itoa::Buffer::new());
        writeln!(out, "p cnf {} {}", self.nodes(), self.clause_count())?;
        self.try_each(|clause| {
            for &edge in clause {
                out.write_all(digits.format(dimacs(edge)).as_bytes())?;
                out.write_all(b" ")?;
            }
            out.write_all(b"0\n")
        })?;
        out.flush()
    }
}

fn variable(var: Var) -> Edge {
    Edge::input(var.index())
}

/// DIMACS counts variables from 1.
pub(crate) fn dimacs(edge: Edge) -> i64 {
    (edge.node() as i64 + 1) * if edge.is_negated() { -1 } else { 1 }
}
