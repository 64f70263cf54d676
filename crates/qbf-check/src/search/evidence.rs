//! An LRAT refutation of the [`Cnf`] by CaDiCaL, for a valid certificate that has no proof.

use std::io::{self, Write};

use rustc_hash::FxHashMap;
use rustsat::solvers::{LimitConflicts, Solve, SolveIncremental, SolverResult};
use rustsat::types::Lit;
use rustsat_cadical::{CaDiCaLClause, ClauseId, TraceProof};

use super::sat::Solver;
use crate::cnf::Cnf;
use crate::limits::Limits;
use crate::lrat::Lines;

/// The lines are taken from the tracer after so many conflicts, since it cannot borrow the output.
const CONFLICTS_PER_CALL: u32 = 50_000;

/// Fails with [`io::ErrorKind::TimedOut`] once the time is over.
pub(crate) fn refute_cnf(cnf: &Cnf, limits: &Limits, out: &mut dyn Write) -> io::Result<()> {
    let mut cadical = Solver::single_query(limits).cadical;
    let tracer = Tracer { latest: cnf.clause_count() as u64, ..Tracer::default() };
    let handle = cadical.connect_proof_tracer(tracer, true);
    let mut lits = Vec::new();
    let added = cnf.try_each(|clause| {
        lits.clear();
        lits.extend(clause.iter().map(|edge| Lit::new(edge.node() as u32, edge.is_negated())));
        cadical.add_clause_ref(&lits[..])
    });
    added.expect("memory for the clauses");
    let outcome = loop {
        cadical.limit_conflicts(Some(CONFLICTS_PER_CALL)).expect("a valid limit");
        let result = cadical.solve_assumps(&[]).expect("memory for the search");
        let lines = std::mem::take(&mut cadical.proof_tracer_mut(&handle).lines.0);
        match (out.write_all(&lines), result) {
            (Err(error), _) => break Err(error),
            (_, SolverResult::Unsat) => break out.flush(),
            (_, SolverResult::Sat) => break Err(io::Error::other("the clauses are satisfiable")),
            _ if limits.expired() => break Err(io::ErrorKind::TimedOut.into()),
            _ => {}
        }
    };
    // Otherwise the handle and CaDiCaL would both free the tracer.
    cadical.disconnect_proof_tracer(handle).expect("it was connected above");
    outcome
}

/// CaDiCaL numbers given and derived clauses in one sequence, whereas LRAT numbers the given ones
/// first. Its own writer would also hide write errors.
#[derive(Default)]
struct Tracer {
    lines: Lines,
    ids: FxHashMap<ClauseId, i64>,
    originals: i64,
    latest: u64,
    is_complete: bool,
}

impl TraceProof for Tracer {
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
        if !self.is_complete {
            self.latest += 1;
            self.ids.insert(id, self.latest as i64);
            self.is_complete = clause.is_empty();
            let literals = clause.iter().map(|lit| lit.to_ipasir().into());
            self.lines.addition(self.latest, literals, reasons.iter().map(|it| self.ids[it]));
        }
    }

    fn delete_clause(&mut self, id: ClauseId, _: bool, _: &CaDiCaLClause<'_>) {
        if let Some(id) = self.ids.remove(&id).filter(|_| !self.is_complete) {
            self.lines.deletion(self.latest, [id]);
        }
    }
}
