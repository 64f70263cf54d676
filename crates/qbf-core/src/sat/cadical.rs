//! The only module that touches CaDiCaL.
//!
//! Only `solve_assumps` is used: the wrapper's `solve` returns remembered answers. Its calls fail
//! only for lack of memory or on misuse, and neither can be recovered from.

use rustsat::solvers::{
    ControlSignal, FreezeVar, GetInternalStats, LimitConflicts, Solve, SolveIncremental,
    SolverResult, Terminate,
};
use rustsat::types::{self, TernaryVal};
use rustsat_cadical::CaDiCaL;

use super::{Answer, Lit};
use crate::log::Proof;
use crate::stop::{Stop, Stopped};

/// For many related calls. `lucky` would try whole-formula guesses in every call, and `factor`
/// would introduce variables that collide with ours.
const OPTIONS: [(&str, i32); 4] = [("lucky", 0), ("factor", 0), ("phase", 0), ("ilb", 1)];

pub(super) struct Cadical {
    solver: CaDiCaL<'static, 'static>,
    /// CaDiCaL does not say which clauses it used, so an answer depends on all of them.
    premises: Vec<Proof>,
    buffer: Vec<types::Lit>,
}

fn external(lit: Lit) -> types::Lit {
    types::Lit::new(lit.var() as u32, lit.is_negated())
}

impl Cadical {
    pub fn new() -> Self {
        let mut solver = CaDiCaL::default();
        for (name, value) in OPTIONS {
            solver.set_option(name, value).expect("an option of the pinned version");
        }
        Self { solver, premises: Vec::new(), buffer: Vec::new() }
    }

    pub fn declare(&mut self, lit: Lit, frozen: bool) {
        if frozen {
            self.solver.freeze_var(external(lit).var()).expect("memory for a variable");
        }
    }

    pub fn add(&mut self, clause: &[Lit], proof: Proof) {
        self.load(clause);
        self.solver.add_clause_ref(self.buffer.as_slice()).expect("memory for a clause");
        if !proof.is_empty() {
            self.premises.push(proof);
        }
    }

    pub fn solve(
        &mut self,
        assumptions: &[Lit],
        conflicts: u64,
        stop: &Stop,
    ) -> Result<Answer, Stopped> {
        let watched = stop.clone();
        self.solver.attach_terminator(move || match watched.check() {
            Ok(()) => ControlSignal::Continue,
            Err(Stopped) => ControlSignal::Terminate,
        });
        if let Ok(limit) = i32::try_from(conflicts) {
            self.solver.limit_conflicts(Some(limit.unsigned_abs())).expect("a valid limit");
        }
        self.load(assumptions);
        match self.solver.solve_assumps(&self.buffer).expect("memory for the search") {
            SolverResult::Sat => Ok(Answer::Satisfiable),
            SolverResult::Interrupted => stop.check().map(|()| Answer::Unknown),
            SolverResult::Unsat => {
                // The wrapper's core holds the negated assumptions.
                let core = self.solver.core().expect("an unsatisfiable state");
                let failed =
                    core.iter().map(|lit| Lit::positive(lit.vidx()).negate_if(lit.is_pos()));
                let proof = Proof::join(std::mem::take(&mut self.premises));
                self.premises.push(proof.clone());
                Ok(Answer::Unsatisfiable(failed.collect(), proof))
            }
        }
    }

    pub fn value(&self, lit: Lit) -> bool {
        let value = self.solver.var_val(external(lit).var()).expect("a satisfiable state");
        (value == TernaryVal::True) != lit.is_negated()
    }

    pub fn work(&self) -> u64 {
        8 * self.solver.propagations() as u64
    }

    fn load(&mut self, lits: &[Lit]) {
        self.buffer.clear();
        self.buffer.extend(lits.iter().copied().map(external));
    }
}
