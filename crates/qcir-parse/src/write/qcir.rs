//! Writes prenex QCIR.

use std::fmt::Display;
use std::io::{self, Write};

use super::numbering::Numbering;
use super::{gate_word, lower, refuse_dependencies, unrestricted};
use crate::formula::{Formula, Lit, Node, Quantifier};

/// Writes cleansed QCIR: numbers for names, `and` and `or` only. Variables keep their names if
/// all are numbers; otherwise `#VarName` comments list the old names.
pub fn qcir(formula: &Formula, mut out: impl Write) -> io::Result<()> {
    let formula = lower(formula);
    let numbering = Numbering::new(&formula, |_| true);
    writeln!(out, "#QCIR-G14 {}", numbering.largest())?;
    numbering.write_names(&formula, "#", &mut out)?;
    statements(&formula, |lit| numbering.of(lit), out)
}

/// Writes the dialect that the original QuAbS, cqesto and QFUN all read: like [`qcir`], but
/// without comments, and the first block is `exists` even if that leaves it empty.
pub fn portable_qcir(formula: &Formula, mut out: impl Write) -> io::Result<()> {
    refuse_dependencies(formula, "portable QCIR")?;
    let formula = lower(formula);
    let numbering = Numbering::new(&formula, |_| true);
    writeln!(out, "#QCIR-G14 {}", numbering.largest())?;
    if formula.prefix().first().is_none_or(|block| block.quantifier == Quantifier::Forall) {
        writeln!(out, "exists()")?;
    }
    statements(&formula, |lit| numbering.of(lit), out)
}

/// Writes QCIR with the variables' own names and all gate types. Fails with
/// [`io::ErrorKind::InvalidInput`], before writing, if QCIR cannot spell a name.
pub fn named_qcir(formula: &Formula, mut out: impl Write) -> io::Result<()> {
    let names = || formula.vars().map(|var| formula.name(var));
    if let Some(name) = names().find(|name| !crate::qcir::is_name(name.as_bytes())) {
        let cause = format!("{} is not a QCIR name", crate::error::quoted(name));
        return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
    }
    // Gates are `g1`, `g2` and so on, with more `g`s than any such variable has.
    let letters = |name: &str| {
        let rest = name.trim_start_matches('g');
        if rest.bytes().all(|byte| byte.is_ascii_digit()) { name.len() - rest.len() } else { 0 }
    };
    let stem = "g".repeat(1 + names().map(letters).max().unwrap_or(0));
    let name = |lit: Lit| {
        let sign = if lit.is_negated() { "-" } else { "" };
        match lit.node() {
            Node::Var(var) => format!("{sign}{}", formula.name(var)),
            Node::Gate(index) => format!("{sign}{stem}{}", index + 1),
        }
    };
    writeln!(out, "#QCIR-G14")?;
    statements(formula, name, out)
}

fn statements<N: Display>(
    formula: &Formula,
    name: impl Fn(Lit) -> N,
    mut out: impl Write,
) -> io::Result<()> {
    for (quantifier, vars) in unrestricted(formula).filter(|block| !block.1.is_empty()) {
        call(quantifier, vars.iter().map(|&var| name(var.into())), &mut out)?;
    }
    for (var, reads) in formula.restrictions() {
        call("depend", [var].iter().chain(reads).map(|&var| name(var.into())), &mut out)?;
    }
    writeln!(out, "output({})", name(formula.output()))?;
    for (index, gate) in formula.gates().enumerate() {
        write!(out, "{} = ", name(Lit::gate(index)))?;
        call(gate_word(gate.kind), gate.operands.iter().copied().map(&name), &mut out)?;
    }
    Ok(())
}

fn call(
    word: impl Display,
    arguments: impl Iterator<Item: Display>,
    out: &mut impl Write,
) -> io::Result<()> {
    write!(out, "{word}(")?;
    for (index, argument) in arguments.enumerate() {
        write!(out, "{}{argument}", if index == 0 { "" } else { ", " })?;
    }
    writeln!(out, ")")
}
