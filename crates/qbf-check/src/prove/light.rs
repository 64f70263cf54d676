//! BatSat, a port of MiniSat, for long runs of easy queries. On those CaDiCaL's fixed costs are
//! several times the work itself. A hard query moves everything to CaDiCaL for good.

use batsat::{Callbacks, ClauseKind, SolverInterface, SolverOpts, lbool};
use rustsat::types::Lit;

use super::cnf::Encoder;
use super::graph::{Edge, Graph};
use super::sat::Solver;
use super::{Answer, Limits};

/// The most conflicts of an easy query.
pub(super) const EASY_CONFLICTS: u32 = 2000;
/// The clock is read at every so many conflicts.
const CONFLICTS_PER_CLOCK: u32 = 64;

struct Budget {
    conflicts: u32,
    limits: Limits,
}

impl Callbacks for Budget {
    fn on_new_clause(&mut self, _: &[batsat::Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            let is_over =
                self.conflicts.is_multiple_of(CONFLICTS_PER_CLOCK) && self.limits.expired();
            self.conflicts = if is_over { 0 } else { self.conflicts.saturating_sub(1) };
        }
    }

    fn stop(&self) -> bool {
        self.conflicts == 0
    }
}

pub(super) struct Light {
    batsat: batsat::Solver<Budget>,
    encoder: Encoder,
    /// What was added, for CaDiCaL.
    clauses: Vec<Vec<Edge>>,
    heavy: Option<Solver>,
    buffer: Vec<batsat::Lit>,
}

impl Light {
    pub fn new(encoder: Encoder, limits: &Limits) -> Self {
        let budget = Budget { conflicts: 0, limits: limits.clone() };
        let batsat = batsat::Solver::new(SolverOpts::default(), budget);
        Self { batsat, encoder, clauses: Vec::new(), heavy: None, buffer: Vec::new() }
    }

    pub fn vars(&self) -> usize {
        self.heavy.as_ref().map_or(self.encoder.vars(), Solver::vars)
    }

    pub fn add(&mut self, graph: &Graph, clause: &[Edge]) {
        if let Some(heavy) = &mut self.heavy {
            return heavy.add(graph, clause);
        }
        self.clauses.push(clause.to_vec());
        let mut clause = self.encode(graph, clause);
        self.batsat.add_clause_reuse(&mut clause);
    }

    /// Whether the assumptions can hold together. Unknown past the conflicts or the limits.
    pub fn solve(&mut self, graph: &Graph, assumptions: &[Edge], conflicts: u32) -> Answer {
        if let Some(heavy) = &mut self.heavy {
            return heavy.solve(graph, assumptions, Some(conflicts));
        }
        let lits = self.encode(graph, assumptions);
        self.batsat.cb_mut().conflicts = conflicts.min(EASY_CONFLICTS);
        let answer = self.batsat.solve_limited(&lits);
        if answer == lbool::FALSE {
            Answer::Never
        } else if answer == lbool::TRUE {
            let holds = |lit: Lit| self.batsat.value_lit(convert(lit)) == lbool::TRUE;
            Answer::Holds(self.encoder.inputs(graph, holds))
        } else if conflicts <= EASY_CONFLICTS {
            Answer::Unknown
        } else {
            let heavy = self
                .heavy
                .insert(Solver::with_encoder(self.encoder.cleared(), &self.batsat.cb().limits));
            self.clauses.drain(..).for_each(|clause| heavy.add(graph, &clause));
            heavy.solve(graph, assumptions, Some(conflicts))
        }
    }

    /// Adds the clause if it follows from what is there; otherwise says why not.
    pub fn prove(&mut self, graph: &Graph, clause: &[Edge], conflicts: u32) -> Answer {
        let opposite: Vec<Edge> = clause.iter().map(|&edge| !edge).collect();
        let answer = self.solve(graph, &opposite, conflicts);
        if answer == Answer::Never {
            self.add(graph, clause);
        }
        answer
    }

    fn encode(&mut self, graph: &Graph, edges: &[Edge]) -> Vec<batsat::Lit> {
        let Self { batsat, encoder, buffer, .. } = self;
        let mut add = |clause: &[Lit]| {
            buffer.clear();
            buffer.extend(
                clause
                    .iter()
                    .map(|lit| batsat::Lit::new(batsat.var_of_int(lit.vidx32()), lit.is_pos())),
            );
            batsat.add_clause_reuse(buffer);
        };
        let lits =
            edges.iter().map(|&edge| convert(encoder.encode(graph, edge, &mut add))).collect();
        while (batsat.num_vars() as usize) < encoder.vars() {
            batsat.new_var_default();
        }
        lits
    }
}

fn convert(lit: Lit) -> batsat::Lit {
    batsat::Lit::new(batsat::Var::unsafe_from_idx(lit.vidx32()), lit.is_pos())
}
