//! Plain satisfiability, with which controllers are verified apart from the QBF solver.

use rustsat::solvers::{ControlSignal, Solve, SolveIncremental, SolverResult, Terminate};
use rustsat::types::Clause;
use rustsat_cadical::CaDiCaL;

use crate::Error;
use crate::aig::{Aig, Lit};
use crate::query::Budget;

/// Answers questions about one graph, which may grow between them.
pub(crate) struct Sat {
    solver: CaDiCaL<'static, 'static>,
    /// The nodes that the solver knows.
    encoded: usize,
}

impl Sat {
    pub fn new(budget: &Budget) -> Self {
        let (mut solver, budget) = (CaDiCaL::default(), budget.clone());
        solver.attach_terminator(move || match budget.check() {
            Ok(()) => ControlSignal::Continue,
            Err(_) => ControlSignal::Terminate,
        });
        Self { solver, encoded: 0 }
    }

    /// Whether some values of the leaves make `goal` true.
    pub fn can_hold(&mut self, aig: &Aig, goal: Lit) -> Result<bool, Error> {
        for node in std::mem::replace(&mut self.encoded, aig.nodes.len())..aig.nodes.len() {
            let gate = Lit(2 * node as u32);
            if let Some([one, other]) = aig.nodes[node] {
                self.add(&[!gate, one])?;
                self.add(&[!gate, other])?;
                self.add(&[gate, !one, !other])?;
            }
        }
        if goal.node() == 0 {
            return Ok(goal == Lit::TRUE);
        }
        match self.solver.solve_assumps(&[literal(goal)]).map_err(Error::unverified)? {
            SolverResult::Interrupted => Err(Error::Stopped),
            result => Ok(result == SolverResult::Sat),
        }
    }

    fn add(&mut self, lits: &[Lit]) -> Result<(), Error> {
        let clause: Clause = lits.iter().copied().map(literal).collect();
        self.solver.add_clause(clause).map_err(Error::unverified)
    }
}

fn literal(lit: Lit) -> rustsat::types::Lit {
    rustsat::types::Lit::new(lit.node() as u32, lit.is_negated())
}
