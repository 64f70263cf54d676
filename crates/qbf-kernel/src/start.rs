//! The graph that a proof starts with: the formula's variables and gates, and those of the strategy.

use qcir_parse::{Formula, GateKind, Lit, Node, Var};

use crate::{edge::Edge, graph::Graph};

/// That a strategy gives a formula's matrix one value in every play.
#[derive(Clone, Debug)]
pub struct Claim<'a> {
    /// The formula.
    pub formula: &'a Formula,
    /// The value.
    pub truth: bool,
    /// The variable of each of the strategy's inputs.
    pub inputs: Vec<Var>,
    /// The strategy's gates, each after its operands, in the literals of AIGER.
    pub ands: &'a [[u32; 2]],
    /// The variables that have a function, outermost first, with its literal.
    pub functions: Vec<(Var, u32)>,
    /// Only the plays in which these variables have these values count.
    pub assumptions: Vec<(Var, bool)>,
}

/// The nodes of a [`Claim`].
pub struct Start {
    /// It holds all of them.
    pub graph: Graph,
    /// By gate of the formula.
    pub gates: Vec<Edge>,
    /// The formula's output.
    pub matrix: Edge,
    /// By node of the strategy.
    pub wires: Vec<Edge>,
}

impl Start {
    /// Builds them.
    pub fn new(Claim { formula, inputs, ands, .. }: &Claim<'_>) -> Self {
        let mut graph = Graph::with_variables(formula.vars().len());
        let edge = |gates: &[Edge], lit: Lit| match lit.node() {
            Node::Var(var) => Edge::input(var.index()).negate_if(lit.is_negated()),
            Node::Gate(index) => gates[index].negate_if(lit.is_negated()),
        };
        let (mut gates, mut operands) = (Vec::with_capacity(formula.gates().len()), Vec::new());
        for gate in formula.gates() {
            let is_or = gate.kind == GateKind::Or;
            operands.clear();
            operands.extend(gate.operands.iter().map(|&lit| edge(&gates, lit).negate_if(is_or)));
            gates.push(match gate.kind {
                GateKind::And | GateKind::Or => graph.and(&mut operands).negate_if(is_or),
                GateKind::Ite => ite(&mut graph, operands[0], operands[1], operands[2]),
                GateKind::Xor => {
                    let [first, second] = [0, 1].map(|at| Edge::to(operands[at].node()));
                    let is_negated = operands[0].is_negated() != operands[1].is_negated();
                    ite(&mut graph, first, !second, second).negate_if(is_negated)
                }
            });
        }
        let mut wires = vec![Edge::FALSE];
        wires.extend(inputs.iter().map(|var| Edge::input(var.index())));
        for operands in *ands {
            let [left, right] = operands.map(|literal| Edge(literal).through(&wires));
            wires.push(graph.push(&[left.min(right), left.max(right)]));
        }
        Self { matrix: edge(&gates, formula.output()), graph, gates, wires }
    }
}

fn ite(graph: &mut Graph, condition: Edge, then: Edge, otherwise: Edge) -> Edge {
    if then == otherwise {
        return then;
    }
    let cases = [graph.and(&mut [condition, then]), graph.and(&mut [!condition, otherwise])];
    !graph.and(&mut cases.map(|case| !case))
}
