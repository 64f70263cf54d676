//! Questions about a growing graph, answered by simulation where it can and by SAT otherwise.

use rustsat::solvers::{
    ControlSignal, LimitConflicts, Solve, SolveIncremental, SolverResult, Terminate,
};
use rustsat::types::{self, TernaryVal};
use rustsat_cadical::CaDiCaL;

use super::Deadline;
use crate::aig::{Aig, Lit};

pub(super) const WORDS: usize = 8;
/// A node's values in `64 * WORDS` plays.
pub(super) type Signature = [u64; WORDS];
/// A solver that has seen many cones is slow at finding models, and is then replaced.
const MAX_IDLE_VARS: usize = 20_000;

pub(super) struct Oracle {
    solver: CaDiCaL<'static, 'static>,
    /// By node.
    vars: Vec<Option<types::Lit>>,
    var_count: usize,
    calls: usize,
    signatures: Vec<Signature>,
    /// How many models have taken the place of random plays.
    pub models: usize,
    deadline: Deadline,
}

/// The values of a literal, given those of its node.
pub(super) fn signed(signature: Signature, lit: Lit) -> Signature {
    signature.map(|word| if lit.is_negated() { !word } else { word })
}

pub(super) fn both(left: Signature, right: Signature) -> Signature {
    std::array::from_fn(|word| left[word] & right[word])
}

fn new_solver(deadline: Deadline) -> CaDiCaL<'static, 'static> {
    let mut solver = CaDiCaL::default();
    for option in ["lucky", "factor", "preprocesslight"] {
        solver.set_option(option, 0).expect("an option of the pinned version");
    }
    solver.attach_terminator(move || {
        if deadline.has_passed() { ControlSignal::Terminate } else { ControlSignal::Continue }
    });
    solver
}

impl Oracle {
    pub fn new(inputs: usize, deadline: Deadline) -> Self {
        let mut rng = fastrand::Rng::with_seed(0);
        let mut signatures = vec![[0; WORDS]; 1 + inputs];
        signatures[1..].iter_mut().flatten().for_each(|word| *word = rng.u64(..));
        Self {
            solver: new_solver(deadline),
            vars: Vec::new(),
            var_count: 0,
            calls: 0,
            signatures,
            models: 0,
            deadline,
        }
    }

    pub fn signature(&mut self, aig: &Aig, lit: Lit) -> Signature {
        while let Some(operands) =
            aig.operands(self.signatures.len()).filter(|_| self.signatures.len() <= lit.node())
        {
            let [left, right] =
                operands.map(|operand| signed(self.signatures[operand.node()], operand));
            self.signatures.push(both(left, right));
        }
        signed(self.signatures[lit.node()], lit)
    }

    /// Whether the literals are proved never to hold together. If they can, a play in which they do
    /// joins the signatures.
    pub fn refutes(&mut self, aig: &Aig, lits: &[Lit], conflicts: u32) -> bool {
        self.calls += 1;
        if self.calls > 100 && self.var_count > MAX_IDLE_VARS {
            (self.solver, self.vars, self.var_count, self.calls) =
                (new_solver(self.deadline), Vec::new(), 0, 0);
        }
        let assumptions: Vec<_> = lits.iter().map(|&lit| self.encode(aig, lit)).collect();
        self.solver.limit_conflicts(Some(conflicts)).expect("a valid limit");
        let answer = self.solver.solve_assumps(&assumptions).expect("memory for the search");
        if answer == SolverResult::Sat {
            // The first word stays random.
            let bit = 64 + self.models % (64 * (WORDS - 1));
            self.models += 1;
            self.signatures.truncate(1 + aig.inputs);
            for (signature, var) in self.signatures.iter_mut().zip(&self.vars) {
                if let Some(var) = var {
                    let value = self.solver.lit_val(*var).expect("a model") == TernaryVal::True;
                    signature[bit / 64] =
                        signature[bit / 64] & !(1 << (bit % 64)) | u64::from(value) << (bit % 64);
                }
            }
        }
        answer == SolverResult::Unsat
    }

    fn encode(&mut self, aig: &Aig, root: Lit) -> types::Lit {
        self.vars.resize(aig.len(), None);
        let mut pending = Vec::new();
        let result = self.literal(root, &mut pending);
        while let Some((node, own)) = pending.pop() {
            let operands = aig
                .operands(node)
                .map(|operands| operands.map(|operand| self.literal(operand, &mut pending)));
            let mut add = |clause: &[types::Lit]| {
                self.solver.add_clause_ref(clause).expect("memory for a clause")
            };
            match operands {
                Some([left, right]) => [&[!own, left][..], &[!own, right], &[own, !left, !right]]
                    .into_iter()
                    .for_each(add),
                None if node == 0 => add(&[!own]),
                None => {}
            }
        }
        result
    }

    fn literal(&mut self, lit: Lit, pending: &mut Vec<(usize, types::Lit)>) -> types::Lit {
        let var = *self.vars[lit.node()].get_or_insert_with(|| {
            let var = types::Lit::positive(self.var_count as u32);
            self.var_count += 1;
            pending.push((lit.node(), var));
            var
        });
        if lit.is_negated() { !var } else { var }
    }
}
