//! Derives the facts that the kernel starts with from the clauses of the plain encoding.
//!
//! The kernel simplifies the formula's gates, and the encoding does not. A gate that both have shares
//! its variable. Any other gate of the kernel is an extension, and is shown to equal its original.

use qbf_kernel::{Edge, Graph, Objection, Start, Window};

use super::facts::Facts;
use super::text::{Name, Text};
use super::trail::{Premise, Reason, Trail, refute};
use crate::certificate::Certificate;
use crate::cnf::Cnf;

/// The facts come back after a failure too, since a failed write may be its cause.
pub(super) fn facts<'a>(
    certificate: &Certificate<'_>,
    cnf: Cnf,
    mut start: Start,
    mut text: Text<'a>,
) -> (Facts<'a>, Result<(), Objection>) {
    let nodes = start.graph.nodes();
    let plain = add_plain_gates(certificate, &cnf, &mut start, &mut text.names);
    (0..nodes).for_each(|node| text.define(&start.graph, node));
    let mut facts = Facts::new(Trail::new(start.graph, text));
    facts.trail.grow();
    let outcome = derive(&mut facts, certificate, &cnf, [&plain, &start.gates, &start.wires]);
    (facts, outcome)
}

/// The edges are by node of the encoding, by gate of the formula, and by node of the strategy.
fn derive(
    facts: &mut Facts<'_>,
    certificate: &Certificate<'_>,
    cnf: &Cnf,
    [plain, gates, wires]: [&[Edge]; 3],
) -> Result<(), Objection> {
    let first = (cnf.clause_count() - cnf.constraints.len() + 1) as u32;
    let mut constraints = cnf.constraints.iter().zip(first..).map(|(clause, id)| {
        let premise = clause.get(1).map_or(Premise::None, |it| Premise::Edge(!it.through(plain)));
        Reason { id, literal: clause[0].through(plain), premise }
    });
    let constant = constraints.next().expect("the clause of the constant");
    facts.fix(|trail| trail.assign(constant));

    let mut window = Window::default();
    let pairs = cnf.formula_gates.iter().map(|gate| gate.through(plain)).zip(gates.iter().copied());
    for ((original, simplified), gate) in pairs.zip(certificate.formula.gates()) {
        if original != simplified {
            let has_cases =
                matches!(gate.kind, qcir_parse::GateKind::Ite | qcir_parse::GateKind::Xor);
            fill_window(&mut window, &facts.trail, [original, simplified], has_cases);
            facts.equate([original, simplified], |trail| refute(trail, &window))?;
        }
    }
    for &(var, literal) in &certificate.functions {
        let both = [(); 2].map(|()| constraints.next().expect("two clauses for each function"));
        let pair = [Edge::input(var.index()), Edge(literal).through(wires)];
        facts.equate(pair, |trail| {
            let conflict = both[usize::from(trail.values.holds(!pair[0]))];
            Ok(trail.learn(conflict))
        })?;
    }
    constraints.try_for_each(|unit| facts.add_known(&[unit.literal], unit))
}

/// Returns the edge of the kernel's graph for each node of the encoding, and names those nodes.
fn add_plain_gates(
    certificate: &Certificate<'_>,
    cnf: &Cnf,
    Start { graph, gates, wires, .. }: &mut Start,
    names: &mut Vec<Name>,
) -> Vec<Edge> {
    let mut plain: Vec<Edge> = (0..=certificate.formula.vars().len()).map(Edge::to).collect();
    names.extend((1..=plain.len() as u32).map(|variable| Name { variable, definition: 0 }));
    names.resize(graph.nodes(), Name::default());
    let mut circuit = wires[1 + certificate.inputs.len()..].iter().copied();
    let mut tops = cnf.formula_gates.iter().zip(gates.iter()).peekable();
    let (mut operands, mut definition) = (Vec::new(), 1);
    for (gate, original) in cnf.gates() {
        let edge = circuit.next().unwrap_or_else(|| {
            operands.clear();
            operands.extend(original.iter().map(|operand| operand.through(&plain)));
            let (nodes, top) = (graph.nodes(), tops.next_if(|it| it.0.node() == gate.node()));
            // Sharing must not make two nodes equal that the kernel keeps apart.
            let fits = |twin: &Edge| {
                names.get(twin.node()).is_some_and(|name| name.variable == 0)
                    && top.is_none_or(|it| it.1.node() == twin.node())
            };
            let twin = operands.is_sorted().then(|| graph.intern(&operands)).filter(fits);
            graph.truncate(nodes);
            twin.unwrap_or_else(|| graph.push(&operands))
        });
        names.resize(graph.nodes(), Name::default());
        names[edge.node()] = Name { variable: gate.node() as u32 + 1, definition };
        definition += 1 + original.len() as u32;
        plain.push(edge);
    }
    plain
}

/// The two gates, the cases of a choice, and all that the kernel may have looked into. The operands
/// are known to be equal.
fn fill_window(window: &mut Window, trail: &Trail<'_>, pair: [Edge; 2], has_cases: bool) {
    let ([original, simplified], below) = (pair, |edge: Edge| trail.graph.operands(edge.node()));
    let is_narrow = |edge: &Edge| below(*edge).len() <= Graph::NARROW;
    window.gates.clear();
    window.splits.clear();
    let mut operands = below(original);
    if has_cases {
        window.gates.extend(operands);
        window.splits.extend(operands.iter().flat_map(|&case| below(case)));
        if is_narrow(&simplified) {
            window.gates.extend(below(simplified).iter().copied().filter(is_narrow));
        }
        operands = &window.splits;
    }
    window.gates.extend(operands.iter().map(|&edge| trail.values.find(edge)).filter(is_narrow));
    window.gates.push(original);
    if below(simplified).len() <= operands.len() {
        window.gates.push(simplified);
    }
}
