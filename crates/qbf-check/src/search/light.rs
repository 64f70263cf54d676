//! BatSat, a port of MiniSat, for long runs of easy queries. On those CaDiCaL's fixed costs are
//! several times the work itself. A hard query, or a very wide clause, moves everything to CaDiCaL for good.

use batsat::{Callbacks, ClauseKind, SolverInterface, SolverOpts, lbool};
use rustsat::types::Lit;

use super::answer::Answer;
use super::cnf::Encoder;
use super::graph::Graph;
use super::sat::Solver;
use crate::edge::Edge;
use crate::limits::Limits;

/// The most conflicts of an easy query.
pub(super) const EASY_CONFLICTS: u32 = 2000;
/// BatSat looks for a watch from the start of a clause, which is quadratic in its width.
const MAX_WIDTH: usize = 10_000;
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
    /// The width of the widest clause.
    width: usize,
    heavy: Option<Solver>,
    buffer: Vec<batsat::Lit>,
}

impl Light {
    pub fn new(encoder: Encoder, limits: &Limits) -> Self {
        let budget = Budget { conflicts: 0, limits: limits.clone() };
        let batsat = batsat::Solver::new(SolverOpts::default(), budget);
        Self { batsat, encoder, clauses: Vec::new(), width: 0, heavy: None, buffer: Vec::new() }
    }

    pub fn vars(&self) -> usize {
        self.heavy.as_ref().map_or(self.encoder.vars(), Solver::vars)
    }

    pub fn add(&mut self, graph: &Graph, clause: &[Edge]) {
        if let Some(heavy) = &mut self.heavy {
            return heavy.add(graph, clause);
        }
        self.clauses.push(clause.to_vec());
        self.width = clause.len().max(self.width);
        let mut clause = self.encode(graph, clause);
        self.batsat.add_clause_reuse(&mut clause);
    }

    /// Whether the assumptions can hold together. Unknown past the conflicts or the limits.
    pub fn solve(&mut self, graph: &Graph, assumptions: &[Edge], conflicts: u32) -> Answer {
        if self.heavy.is_none() {
            let lits = self.encode(graph, assumptions);
            if self.width <= MAX_WIDTH {
                let answer = self.search(graph, &lits, conflicts.min(EASY_CONFLICTS));
                if answer != Answer::Unknown || conflicts <= EASY_CONFLICTS {
                    return answer;
                }
            }
        }
        let heavy = self.heavy.get_or_insert_with(|| {
            let mut heavy = Solver::with_encoder(self.encoder.cleared(), &self.batsat.cb().limits);
            self.clauses.drain(..).for_each(|clause| heavy.add(graph, &clause));
            heavy
        });
        heavy.solve(graph, assumptions, Some(conflicts))
    }

    fn search(&mut self, graph: &Graph, assumptions: &[batsat::Lit], conflicts: u32) -> Answer {
        self.batsat.cb_mut().conflicts = conflicts;
        let answer = self.batsat.solve_limited(assumptions);
        if answer == lbool::TRUE {
            let holds = |lit: Lit| self.batsat.value_lit(convert(lit)) == lbool::TRUE;
            Answer::Holds(self.encoder.inputs(graph, holds))
        } else if answer == lbool::FALSE {
            Answer::Never
        } else {
            Answer::Unknown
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
        let Self { batsat, encoder, buffer, width, .. } = self;
        let mut add = |clause: &[Lit]| {
            *width = clause.len().max(*width);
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
