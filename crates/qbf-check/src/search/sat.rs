//! CaDiCaL, asked about the edges of one graph, which may grow between calls.
//!
//! Only `solve_assumps` is used, because the wrapper's `solve` returns remembered answers. Calls
//! fail only for lack of memory, which cannot be recovered from.

use qbf_kernel::Edge;
use rustsat::solvers::{
    ControlSignal, LimitConflicts, Solve, SolveIncremental, SolverResult, Terminate,
};
use rustsat::types::{Lit, TernaryVal};
use rustsat_cadical::CaDiCaL;

use super::answer::Answer;
use super::cnf::Encoder;
use super::graph::Graph;
use crate::limits::Limits;

pub(super) struct Solver {
    pub cadical: CaDiCaL<'static, 'static>,
    encoder: Encoder,
    limits: Limits,
}

impl Solver {
    pub fn single_query(limits: &Limits) -> Self {
        // `factor` would introduce variables that collide with ours.
        Self::with_options(&[("factor", 0)], limits)
    }

    /// `lucky` would try whole-formula guesses in every call.
    pub fn many_queries(limits: &Limits) -> Self {
        Self::with_options(&[("factor", 0), ("lucky", 0), ("preprocesslight", 0)], limits)
    }

    /// With half of the clauses, for when only the inputs of a model matter.
    pub fn one_sided(limits: &Limits) -> Self {
        Self { encoder: Encoder::one_sided(), ..Self::many_queries(limits) }
    }

    fn with_options(options: &[(&str, i32)], limits: &Limits) -> Self {
        let mut cadical = CaDiCaL::default();
        for &(name, value) in options {
            cadical.set_option(name, value).expect("an option of the pinned version");
        }
        let watched = limits.clone();
        cadical.attach_terminator(move || {
            if watched.expired() { ControlSignal::Terminate } else { ControlSignal::Continue }
        });
        Self { cadical, encoder: Encoder::default(), limits: limits.clone() }
    }

    pub fn vars(&self) -> usize {
        self.encoder.vars()
    }

    pub fn add(&mut self, graph: &Graph, clause: &[Edge]) {
        let clause = self.encode(graph, clause);
        add(&mut self.cadical, &clause);
    }

    /// Whether the assumptions can hold together. Unknown past the conflicts or the limits.
    pub fn solve(&mut self, graph: &Graph, assumptions: &[Edge], conflicts: Option<u32>) -> Answer {
        if self.limits.expired() {
            return Answer::Unknown;
        }
        let assumptions = self.encode(graph, assumptions);
        self.cadical.limit_conflicts(conflicts).expect("a valid limit");
        match self.cadical.solve_assumps(&assumptions).expect("memory for the search") {
            SolverResult::Unsat => Answer::Never,
            SolverResult::Interrupted => Answer::Unknown,
            SolverResult::Sat => Answer::Holds(self.encoder.inputs(graph, |lit| {
                self.cadical.lit_val(lit).expect("a model") == TernaryVal::True
            })),
        }
    }

    /// Adds the clause if it follows from what is there; otherwise says why not.
    pub fn prove(&mut self, graph: &Graph, clause: &[Edge], conflicts: Option<u32>) -> Answer {
        let opposite: Vec<Edge> = clause.iter().map(|&edge| !edge).collect();
        let answer = self.solve(graph, &opposite, conflicts);
        if answer == Answer::Never {
            self.add(graph, clause);
        }
        answer
    }

    /// Adds the edges as facts if all follow from what is there; otherwise says why not.
    pub fn prove_each(&mut self, graph: &Graph, edges: &[Edge]) -> Answer {
        if let [edge] = edges {
            return self.prove(graph, &[*edge], None);
        }
        let one_fails: Vec<Lit> = self.encode(graph, edges).into_iter().map(|lit| !lit).collect();
        self.cadical.add_tmp_clause(one_fails.as_slice()).expect("memory for a clause");
        let answer = self.solve(graph, &[], None);
        if answer == Answer::Never {
            edges.iter().for_each(|&edge| self.add(graph, &[edge]));
        }
        answer
    }

    fn encode(&mut self, graph: &Graph, edges: &[Edge]) -> Vec<Lit> {
        let Self { cadical, encoder, .. } = self;
        edges
            .iter()
            .map(|&edge| encoder.encode(graph, edge, |clause| add(cadical, clause)))
            .collect()
    }
}

fn add(cadical: &mut CaDiCaL<'_, '_>, clause: &[Lit]) {
    cadical.add_clause_ref(clause).expect("memory for a clause");
}
