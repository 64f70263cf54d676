//! Writes QDIMACS by Tseitin's encoding.

use std::io::{self, Write};

use super::numbering::Numbering;
use super::{lower, unrestricted};
use crate::formula::{Formula, GateKind, Lit, Node, Quantifier, Var};

/// Writes QDIMACS. Gates become innermost existential variables, except where the matrix already
/// is a list of clauses. Variables are numbered as by [`qcir`](super::qcir()).
///
/// The standard allows no empty clause, no empty matrix and no universal innermost block. In those
/// cases there is one more existential variable.
pub fn qdimacs(formula: &Formula, mut out: impl Write) -> io::Result<()> {
    let formula = &*lower(formula);
    let mut clauses: Vec<Vec<Lit>> = conjuncts(formula, formula.output())
        .into_iter()
        .map(|conjunct| conjuncts(formula, !conjunct).into_iter().map(|lit| !lit).collect())
        .collect();
    let mut needed = vec![false; formula.gates().len()];
    let need = |needed: &mut [bool], lit: &Lit| {
        if let Node::Gate(index) = lit.node() {
            needed[index] = true;
        }
    };
    clauses.iter().flatten().for_each(|lit| need(&mut needed, lit));
    for (index, gate) in formula.gates().enumerate().rev() {
        if needed[index] {
            let all = Lit::gate(index).negate_if(gate.kind == GateKind::Or);
            let parts = conjuncts(formula, all);
            parts.iter().for_each(|part| need(&mut needed, part));
            clauses.extend(parts.iter().map(|&part| vec![!all, part]));
            clauses.push(parts.iter().map(|&part| !part).chain([all]).collect());
        }
    }

    let numbering = Numbering::new(formula, |gate| needed[gate]);
    let numbered =
        |lits: Vec<Lit>| lits.into_iter().map(|lit| numbering.of(lit)).collect::<Vec<_>>();
    let mut clauses: Vec<_> = clauses.into_iter().map(numbered).collect();
    let numbers = |vars: &[Var]| Vec::from_iter(vars.iter().map(|&var| numbering.of(var)));
    let mut blocks: Vec<_> =
        unrestricted(formula).map(|(quantifier, vars)| (quantifier, numbers(&vars))).collect();
    let lines: Vec<_> =
        formula.restrictions().map(|(var, reads)| numbers(&[&[var], reads].concat())).collect();
    let mut innermost =
        numbered((0..needed.len()).filter(|&at| needed[at]).map(Lit::gate).collect());
    if let Some((_, own)) = blocks.pop_if(|(quantifier, _)| *quantifier == Quantifier::Exists) {
        innermost.splice(..0, own);
    }
    let mut largest = i64::from(numbering.largest());
    if clauses.is_empty() || clauses.iter().any(Vec::is_empty) {
        largest += 1;
        innermost.push(largest);
        clauses
            .iter_mut()
            .filter(|clause| clause.is_empty())
            .for_each(|clause| clause.push(-largest));
        clauses.push(vec![largest]);
    } else if innermost.is_empty() {
        // The new variable only weakens a copy of a clause. Either value will do for it, so a
        // certificate of the formula fits the file too.
        largest += 1;
        innermost.push(largest);
        clauses.push([&clauses[0][..], &[largest]].concat());
    }
    blocks.push((Quantifier::Exists, innermost));

    numbering.write_names(formula, "c ", &mut out)?;
    writeln!(out, "p cnf {largest} {}", clauses.len())?;
    let blocks = blocks.iter().filter(|block| !block.1.is_empty()).map(|(quantifier, lits)| {
        (if *quantifier == Quantifier::Exists { "e " } else { "a " }, lits)
    });
    for (start, lits) in blocks
        .chain(lines.iter().map(|line| ("d ", line)))
        .chain(clauses.iter().map(|clause| ("", clause)))
    {
        write!(out, "{start}")?;
        lits.iter().try_for_each(|lit| write!(out, "{lit} "))?;
        writeln!(out, "0")?;
    }
    Ok(())
}

/// Literals whose conjunction is `lit`, looking through one gate.
fn conjuncts(formula: &Formula, lit: Lit) -> Vec<Lit> {
    let Node::Gate(index) = lit.node() else { return vec![lit] };
    let gate = formula.gates.get(index);
    if (gate.kind == GateKind::Or) != lit.is_negated() {
        return vec![lit];
    }
    gate.operands.iter().map(|operand| operand.negate_if(lit.is_negated())).collect()
}
