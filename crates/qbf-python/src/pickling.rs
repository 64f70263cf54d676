//! A formula as plain values, for `pickle`.
//!
//! No file format will do for this. A proof refers to variables and gates by their positions, and
//! the readers drop the gates that the output does not reach.

use pyo3::prelude::*;
use qcir_parse::{Builder, GateKind, Lit, Node, Quantifier};

use crate::error;
use crate::formula::Formula;

/// Each variable's name and whether it is universal; the matrix; and the other fields of a formula.
///
/// The matrix is a row of 32-bit words, least byte first. It starts with the output. Each gate
/// follows as its kind, its number of operands and those operands. A literal is twice its position
/// among the variables and then the gates, plus one if it is negated.
pub type State = (Vec<(String, bool)>, Vec<u8>, Vec<usize>, Option<(u64, u64)>, Vec<String>);

/// The position of each variable that is restricted, and the positions of those that it may read.
pub type Restrictions = Vec<(usize, Vec<usize>)>;

pub fn restrictions(formula: &Formula) -> Restrictions {
    let all = formula.inner.restrictions();
    all.map(|(var, reads)| (var.index(), reads.iter().map(|other| other.index()).collect()))
        .collect()
}

const AND: u32 = 0;
const OR: u32 = 1;
const XOR: u32 = 2;
const ITE: u32 = 3;

pub fn state(formula: &Formula) -> State {
    let Formula { inner, bound, qdimacs_counts, warnings } = formula;
    let code = |lit: Lit| {
        let position = match lit.node() {
            Node::Var(var) => var.index(),
            Node::Gate(index) => inner.vars().len() + index,
        };
        2 * position as u32 + u32::from(lit.is_negated())
    };
    let gates = inner.gates().flat_map(|gate| {
        let kind = match gate.kind {
            GateKind::And => AND,
            GateKind::Or => OR,
            GateKind::Xor => XOR,
            GateKind::Ite => ITE,
        };
        let operands = gate.operands.iter().map(|&lit| code(lit));
        [kind, gate.operands.len() as u32].into_iter().chain(operands)
    });
    let matrix = [code(inner.output())].into_iter().chain(gates).flat_map(u32::to_le_bytes);
    let variable = |var| (inner.name(var).to_owned(), inner.quantifier(var) == Quantifier::Forall);
    let prefix = inner.vars().map(variable).collect();
    (prefix, matrix.collect(), bound.clone(), *qdimacs_counts, warnings.clone())
}

/// The formula of a state. Stored pickles refer to this function by name.
#[pyfunction]
#[pyo3(signature = (state, restrictions = Vec::new()))]
pub fn restore_formula(
    py: Python<'_>,
    state: State,
    restrictions: Restrictions,
) -> PyResult<Formula> {
    let (prefix, matrix, bound, qdimacs_counts, warnings) = state;
    let inner = py.detach(|| build(prefix, &matrix));
    let damaged = || error("the pickled formula is damaged");
    let mut inner = inner.ok_or_else(damaged)?;
    let vars = Vec::from_iter(inner.vars());
    for (own, reads) in restrictions {
        let line: Option<Vec<_>> =
            [own].iter().chain(&reads).map(|&at| vars.get(at).copied()).collect();
        line.and_then(|line| inner.restrict(line[0], &line[1..]).ok()).ok_or_else(damaged)?;
    }
    Ok(Formula { inner, bound, qdimacs_counts, warnings })
}

fn build(prefix: Vec<(String, bool)>, matrix: &[u8]) -> Option<qcir_parse::Formula> {
    let mut builder = Builder::new();
    let declare = |(name, is_universal): (String, bool)| match is_universal {
        true => builder.forall(name),
        false => builder.exists(name),
    };
    let mut nodes: Vec<Lit> = prefix.into_iter().map(declare).collect();
    let lit = |nodes: &[Lit], code: u32| {
        nodes.get(code as usize / 2).map(|&node| if code % 2 == 1 { !node } else { node })
    };
    let mut words = matrix.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes));
    let output = words.next()?;
    while let Some(kind) = words.next() {
        let operands = (0..words.next()?).map(|_| lit(&nodes, words.next()?));
        let operands = operands.collect::<Option<Vec<_>>>()?;
        nodes.push(match (kind, &operands[..]) {
            (AND, _) => builder.and(operands),
            (OR, _) => builder.or(operands),
            (XOR, &[left, right]) => builder.xor(left, right),
            (ITE, &[condition, then, otherwise]) => builder.ite(condition, then, otherwise),
            _ => return None,
        });
    }
    Some(builder.finish(lit(&nodes, output)?))
}
