//! Writes LRAT as text, and numbers its variables and clauses.

use std::io::{self, Write};

use qbf_kernel::{Edge, Graph};

use crate::cnf::Cnf;
use crate::limits::Limits;

/// Text is written in pieces of about this size.
const PIECE: usize = 1 << 18;
/// Common checkers hold variables and clause numbers in 32 bits with a sign.
const MAX_NUMBER: u32 = i32::MAX as u32;

/// A checker tests each clause of a definition against the earlier ones, which takes quadratic time.
/// So a wider gate is defined by way of its parts.
const WIDE: usize = 16;

/// Lines of LRAT that are not yet written.
#[derive(Default)]
pub(crate) struct Lines(pub Vec<u8>);

impl Lines {
    pub fn addition(
        &mut self,
        id: u64,
        literals: impl IntoIterator<Item = i64>,
        hints: impl IntoIterator<Item = i64>,
    ) {
        self.number(id as i64);
        literals.into_iter().for_each(|literal| self.number(literal));
        self.0.extend(b"0 ");
        hints.into_iter().for_each(|hint| self.number(hint));
        self.0.extend(b"0\n");
    }

    pub fn deletion(&mut self, latest: u64, ids: impl IntoIterator<Item = i64>) {
        self.number(latest as i64);
        self.0.extend(b"d ");
        ids.into_iter().for_each(|id| self.number(id));
        self.0.extend(b"0\n");
    }

    #[inline]
    fn number(&mut self, number: i64) {
        self.0.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
        self.0.push(b' ');
    }
}

/// What a node is called outside.
#[derive(Clone, Copy, Default)]
pub(super) struct Name {
    /// Its variable, or 0 if it has none yet.
    pub variable: u32,
    /// The clause by which a gate's operands imply it. One for each operand follows, in their order.
    pub definition: u32,
}

pub(super) struct Text<'a> {
    /// By node.
    pub names: Vec<Name>,
    /// The latest clause.
    pub latest: u32,
    /// The clauses that are no longer needed.
    pub garbage: Vec<u32>,
    variables: u32,
    lines: Lines,
    limits: &'a Limits,
    out: &'a mut dyn Write,
    outcome: io::Result<()>,
}

impl<'a> Text<'a> {
    pub fn new(cnf: &Cnf, limits: &'a Limits, out: &'a mut dyn Write) -> Self {
        let (variables, latest) = (cnf.nodes() as u32, cnf.clause_count() as u32);
        let (names, garbage, lines) = Default::default();
        Self { names, latest, garbage, variables, lines, limits, out, outcome: Ok(()) }
    }

    /// Adds a clause that follows by propagation through the hints, and returns its number.
    pub fn lemma(&mut self, clause: impl Iterator<Item = Edge>, hints: &[u32]) -> u32 {
        self.latest += 1;
        let literals = clause.map(|edge| literal(&self.names, edge));
        self.lines.addition(self.latest.into(), literals, hints.iter().map(|&hint| hint.into()));
        self.end_line()
    }

    /// Gives a gate a fresh variable unless it has one, and likewise the gates below it.
    #[inline]
    pub fn define(&mut self, graph: &Graph, node: usize) {
        let mut stack = Vec::from_iter((self.names[node].variable == 0).then_some(node));
        while let Some(&node) = stack.last() {
            let (operands, len) = (graph.operands(node).iter().map(|it| it.node()), stack.len());
            stack.extend(operands.filter(|&operand| self.names[operand].variable == 0));
            if stack.len() == len {
                stack.pop();
                if self.names[node].variable == 0 {
                    self.name(node, graph.operands(node));
                }
            }
        }
    }

    fn name(&mut self, node: usize, operands: &[Edge]) {
        let literals: Vec<i64> = operands.iter().map(|&edge| literal(&self.names, edge)).collect();
        if literals.len() <= WIDE {
            self.names[node] = self.extend(&literals);
            return;
        }
        let size = literals.len().isqrt();
        let parts: Vec<Name> = literals.chunks(size).map(|part| self.extend(part)).collect();
        let whole = self.extend(&Vec::from_iter(parts.iter().map(|part| part.variable.into())));
        let (gate, all) = (whole.variable.into(), parts.iter().chain([&whole]));
        let definition = self.add(long_clause(gate, &literals), all.map(|it| it.definition.into()));
        self.names[node] = Name { definition, ..whole };
        for (at, &operand) in literals.iter().enumerate() {
            let steps = [(whole, at / size), (parts[at / size], at % size)];
            self.add(
                [-gate, operand],
                steps.map(|(it, at)| i64::from(it.definition) + 1 + at as i64),
            );
        }
    }

    /// A fresh variable for a conjunction. The long clause is the first with that variable, so it is
    /// blocked. Each short one is too, since it resolves with the long one alone, and to a tautology.
    fn extend(&mut self, operands: &[i64]) -> Name {
        self.variables += 1;
        let gate = i64::from(self.variables);
        let definition = self.add(long_clause(gate, operands), []);
        for &operand in operands {
            self.add([-gate, operand], [-i64::from(definition)]);
        }
        Name { variable: self.variables, definition }
    }

    fn add(
        &mut self,
        clause: impl IntoIterator<Item = i64>,
        hints: impl IntoIterator<Item = i64>,
    ) -> u32 {
        self.latest += 1;
        self.lines.addition(self.latest.into(), clause, hints);
        self.end_line()
    }

    #[inline]
    fn end_line(&mut self) -> u32 {
        if self.lines.0.len() >= PIECE {
            self.write();
        }
        self.latest
    }

    #[cold]
    fn write(&mut self) {
        if !self.garbage.is_empty() {
            self.lines.deletion(self.latest.into(), self.garbage.drain(..).map(i64::from));
        }
        if self.limits.expired() {
            self.outcome = Err(io::ErrorKind::TimedOut.into());
        } else if self.latest > MAX_NUMBER {
            self.outcome = Err(io::Error::other(format!("there are over {MAX_NUMBER} clauses")));
        } else if self.outcome.is_ok() {
            self.outcome = self.out.write_all(&self.lines.0);
        }
        self.lines.0.clear();
    }

    pub fn has_failed(&self) -> bool {
        self.outcome.is_err()
    }

    /// The empty clause stays the last line.
    pub fn finish(mut self) -> io::Result<()> {
        self.garbage.clear();
        self.write();
        self.outcome.and_then(|()| self.out.flush())
    }
}

fn literal(names: &[Name], edge: Edge) -> i64 {
    i64::from(names[edge.node()].variable) * if edge.is_negated() { -1 } else { 1 }
}

fn long_clause(gate: i64, operands: &[i64]) -> impl Iterator<Item = i64> {
    [gate].into_iter().chain(operands.chunk_by(|a, b| a == b).map(|same| -same[0]))
}
