//! Draws formulas and AIGER circuits for Graphviz. A dot on an edge negates it.

use std::io::{self, Write};

use super::gate_word;
use crate::aiger::Aiger;
use crate::formula::{Formula, GateKind, Lit, Node};

/// Draws a formula, with one frame for each quantifier block.
pub fn dot(formula: &Formula, mut out: impl Write) -> io::Result<()> {
    let id = |lit: Lit| match lit.node() {
        Node::Var(var) => format!("v{}", var.index()),
        Node::Gate(index) => format!("g{index}"),
    };
    writeln!(out, "digraph formula {{\n  rankdir=BT;")?;
    for (index, block) in formula.prefix().iter().enumerate() {
        writeln!(out, "  subgraph cluster_{index} {{")?;
        writeln!(out, "  label=\"{}: {}\";", index + 1, block.quantifier)?;
        for &var in &block.vars {
            node(&mut out, &id(var.into()), formula.name(var), "box")?;
        }
        writeln!(out, "  }}")?;
    }
    for (var, reads) in formula.restrictions() {
        for &input in reads {
            writeln!(out, "  {} -> {} [style=dashed];", id(input.into()), id(var.into()))?;
        }
    }
    for (index, gate) in formula.gates().enumerate() {
        let own = id(Lit::gate(index));
        node(&mut out, &own, gate_word(gate.kind), "ellipse")?;
        for (position, &operand) in gate.operands.iter().enumerate() {
            let role = (gate.kind == GateKind::Ite).then(|| ["if", "then", "else"][position]);
            edge(&mut out, &id(operand), &own, operand.is_negated(), role)?;
        }
    }
    node(&mut out, "output", "output", "house")?;
    edge(&mut out, &id(formula.output()), "output", formula.output().is_negated(), None)?;
    writeln!(out, "}}")
}

/// Draws an AIGER circuit, such as a certificate.
pub fn aiger_dot(aiger: &Aiger, mut out: impl Write) -> io::Result<()> {
    writeln!(out, "digraph circuit {{\n  rankdir=BT;")?;
    let id = |literal: u32| format!("n{}", literal / 2);
    let mut edges = Vec::new();
    for input in &aiger.inputs {
        node(&mut out, &id(input.literal), input.name.as_deref().unwrap_or("input"), "box")?;
    }
    for latch in &aiger.latches {
        node(&mut out, &id(latch.literal), latch.name.as_deref().unwrap_or("latch"), "diamond")?;
        edges.push((latch.next, id(latch.literal)));
    }
    for (operands, var) in aiger.ands.iter().zip(1 + aiger.inputs.len() + aiger.latches.len()..) {
        let own = id(2 * var as u32);
        node(&mut out, &own, "and", "ellipse")?;
        edges.extend(operands.map(|operand| (operand, own.clone())));
    }
    for (index, output) in aiger.outputs.iter().enumerate() {
        node(&mut out, &format!("o{index}"), output.name.as_deref().unwrap_or("output"), "house")?;
        edges.push((output.literal, format!("o{index}")));
    }
    for (index, (literal, target)) in edges.into_iter().enumerate() {
        if literal < 2 {
            node(&mut out, &format!("c{index}"), &literal.to_string(), "plaintext")?;
            edge(&mut out, &format!("c{index}"), &target, false, None)?;
        } else {
            edge(&mut out, &id(literal), &target, literal % 2 == 1, None)?;
        }
    }
    writeln!(out, "}}")
}

fn node(out: &mut impl Write, id: &str, label: &str, shape: &str) -> io::Result<()> {
    // Graphviz reads escapes and HTML entities even in quoted labels.
    let label =
        crate::printable(label).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    writeln!(out, "  {id} [label=\"{label}\", shape={shape}];")
}

fn edge(
    out: &mut impl Write,
    from: &str,
    to: &str,
    negated: bool,
    role: Option<&str>,
) -> io::Result<()> {
    let head = if negated { "dot" } else { "none" };
    let label = role.map(|role| format!(", label=\"{role}\"")).unwrap_or_default();
    writeln!(out, "  {from} -> {to} [arrowhead={head}{label}];")
}
