//! Writes QDIMACS by Tseitin's encoding.

use std::io::{self, Write};

use super::lower;
use super::numbering::Numbering;
use crate::formula::{Formula, GateKind, Lit, Node, Quantifier};

/// Writes QDIMACS. Gates become innermost existential variables, except where the matrix already
/// is a list of clauses. Variables are numbered as by [`qcir`](super::qcir()).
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

    let mut blocks: Vec<(Quantifier, Vec<Lit>)> = (formula.prefix().iter())
        .map(|block| (block.quantifier, block.vars.iter().map(|&var| var.into()).collect()))
        .collect();
    for gate in (0..needed.len()).filter(|&index| needed[index]).map(Lit::gate) {
        match blocks.last_mut() {
            Some((Quantifier::Exists, lits)) => lits.push(gate),
            _ => blocks.push((Quantifier::Exists, vec![gate])),
        }
    }

    let numbering = Numbering::new(formula, |gate| needed[gate]);
    numbering.write_names(formula, "c ", &mut out)?;
    writeln!(out, "p cnf {} {}", numbering.largest(), clauses.len())?;
    let blocks = blocks.iter().map(|(quantifier, lits)| {
        (if *quantifier == Quantifier::Exists { "e " } else { "a " }, lits)
    });
    for (start, lits) in blocks.chain(clauses.iter().map(|clause| ("", clause))) {
        write!(out, "{start}")?;
        lits.iter().try_for_each(|&lit| write!(out, "{} ", numbering.of(lit)))?;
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
