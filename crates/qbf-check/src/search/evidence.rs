//! The query as DIMACS, and its refutation as LRAT, for proof checkers that others wrote.

use std::io::{self, BufWriter, Write};

use rustc_hash::FxHashMap;
use rustsat::types::Lit;
use rustsat_cadical::{CaDiCaLClause, ClauseId, TraceProof};

use super::answer::Answer;
use super::cnf::Encoder;
use super::graph::Graph;
use super::sat::Solver;
use crate::edge::Edge;
use crate::limits::Limits;

/// Emits the clauses that a new [`Solver`] gets for the fact `target`, in the same order.
/// Returns the numbers of variables and clauses.
fn clauses(graph: &Graph, target: Edge, mut emit: impl FnMut(&[Lit])) -> (usize, u64) {
    let (mut encoder, mut count) = (Encoder::default(), 1);
    let root = encoder.encode(graph, target, |clause| {
        count += 1;
        emit(clause);
    });
    emit(&[root]);
    (encoder.vars(), count)
}

pub(super) fn write_cnf(graph: &Graph, target: Edge, mut out: impl Write) -> io::Result<()> {
    let (vars, count) = clauses(graph, target, |_| {});
    let mut outcome = writeln!(out, "p cnf {vars} {count}");
    clauses(graph, target, |clause| {
        if outcome.is_ok() {
            outcome = write_list(&mut out, clause.iter().map(|lit| lit.to_ipasir()), "\n");
        }
    });
    outcome
}

pub(super) fn refute_with_proof(
    graph: &Graph,
    target: Edge,
    limits: &Limits,
    out: impl Write + 'static,
) -> io::Result<Answer> {
    let (_, last) = clauses(graph, target, |_| {});
    let lrat = Lrat {
        out: BufWriter::new(out),
        outcome: Ok(()),
        ids: FxHashMap::default(),
        originals: 0,
        last,
        is_complete: false,
    };
    let mut solver = Solver::single_query(limits);
    let handle = solver.cadical.connect_proof_tracer(lrat, true);
    solver.add(graph, &[target]);
    let answer = solver.solve(graph, &[], None);
    let mut lrat = solver.cadical.disconnect_proof_tracer(handle).expect("it was connected above");
    lrat.outcome.and(lrat.out.flush()).map(|()| answer)
}

/// CaDiCaL numbers given and derived clauses in one sequence, whereas LRAT numbers the given ones
/// first. Its own writer would also hide write errors.
struct Lrat<W: Write> {
    out: BufWriter<W>,
    outcome: io::Result<()>,
    ids: FxHashMap<ClauseId, u64>,
    originals: u64,
    last: u64,
    is_complete: bool,
}

impl<W: Write> TraceProof for Lrat<W> {
    fn add_original_clause(&mut self, id: ClauseId, _: bool, _: &CaDiCaLClause<'_>, _: bool) {
        self.originals += 1;
        self.ids.insert(id, self.originals);
    }

    fn add_derived_clause(
        &mut self,
        id: ClauseId,
        _: bool,
        clause: &CaDiCaLClause<'_>,
        reasons: &[ClauseId],
    ) {
        if self.outcome.is_ok() && !self.is_complete {
            self.last += 1;
            self.ids.insert(id, self.last);
            self.is_complete = clause.is_empty();
            self.outcome = write!(self.out, "{} ", self.last)
                .and_then(|()| write_list(&mut self.out, clause.iter().map(Lit::to_ipasir), " "))
                .and_then(|()| {
                    write_list(&mut self.out, reasons.iter().map(|reason| self.ids[reason]), "\n")
                });
        }
    }

    fn delete_clause(&mut self, id: ClauseId, _: bool, _: &CaDiCaLClause<'_>) {
        if let Some(id) = self.ids.remove(&id).filter(|_| self.outcome.is_ok() && !self.is_complete)
        {
            self.outcome = writeln!(self.out, "{} d {id} 0", self.last);
        }
    }
}

fn write_list(
    out: &mut impl Write,
    mut numbers: impl Iterator<Item: std::fmt::Display>,
    end: &str,
) -> io::Result<()> {
    numbers.try_for_each(|number| write!(out, "{number} "))?;
    write!(out, "0{end}")
}
