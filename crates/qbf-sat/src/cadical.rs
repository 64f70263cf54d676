//! The solver's only use of CaDiCaL.
//!
//! Only `solve_assumps` is used: the wrapper's `solve` returns remembered answers. Its calls fail
//! only for lack of memory or on misuse, and neither can be recovered from.

use rustsat::solvers::{
    ControlSignal, FreezeVar, GetInternalStats, LimitConflicts, Solve, SolveIncremental,
    SolverResult, Terminate,
};
use rustsat::types::{self, TernaryVal};
use rustsat_cadical::{CaDiCaL, CaDiCaLClause, ClauseId, ProofTracerHandle, Statistic, TraceProof};

use crate::answer::{Answer, Budget};
use crate::lit::Lit;
use crate::log::{Log, Step};
use crate::stop::{Stop, Stopped};

/// For many related calls. `lucky` would try whole-formula guesses in every call, and `factor`
/// would introduce variables that collide with ours. Variable elimination gets less than its usual
/// effort, which is meant for one long call and can outweigh the search in short ones. The last two
/// have learnt clauses shrunk and sorted without radix methods, which are slower here.
const OPTIONS: [(&str, i32); 8] = [
    ("lucky", 0),
    ("factor", 0),
    ("phase", 0),
    ("ilb", 1),
    ("elimmineff", 100_000),
    ("elimeffort", 100),
    ("shrinkreap", 0),
    ("radixsortlim", 200),
];

pub(crate) struct Cadical {
    /// It comes before the tracer, so that it is dropped while the tracer still exists.
    solver: CaDiCaL<'static, 'static>,
    /// Present if the log is on.
    tracer: Option<Handle>,
    no_log: Log,
    buffer: Vec<types::Lit>,
    /// It starts out huge, so that the first call with a limit on ticks pauses at once.
    ticks_per_conflict: u64,
    /// The size of the log after the latest call.
    log_bytes: usize,
}

struct Handle(ProofTracerHandle<Tracer>);

// SAFETY: The handle owns a `Tracer`, which is plain data, through raw pointers. Their only other
// holder is the solver in the same struct, so the two change threads together. The safe way to
// be `Send` would be to forget the handle, which leaks memory with every solver.
#[allow(unsafe_code)]
unsafe impl Send for Handle {}

fn external(lit: Lit) -> types::Lit {
    types::Lit::new(lit.var() as u32, lit.is_negated())
}

fn internal(lit: types::Lit) -> Lit {
    Lit::positive(lit.vidx()).negate_if(lit.is_neg())
}

impl Cadical {
    /// `extra` holds further options.
    pub fn new(log: Log, extra: &[(&str, i32)]) -> Self {
        let mut solver = CaDiCaL::default();
        for &(name, value) in OPTIONS.iter().chain(extra) {
            solver.set_option(name, value).expect("an option of the pinned version");
        }
        let tracer = log.is_on().then(|| Tracer { log, ..Tracer::default() });
        let tracer = tracer.map(|tracer| Handle(solver.connect_proof_tracer(tracer, true)));
        let (no_log, buffer) = Default::default();
        Self { solver, tracer, no_log, buffer, ticks_per_conflict: u32::MAX.into(), log_bytes: 0 }
    }

    fn tracer(&mut self) -> Option<&mut Tracer> {
        self.tracer.as_ref().map(|Handle(handle)| self.solver.proof_tracer_mut(handle))
    }

    pub fn log(&mut self) -> &mut Log {
        match &self.tracer {
            Some(Handle(handle)) => &mut self.solver.proof_tracer_mut(handle).log,
            None => &mut self.no_log,
        }
    }

    pub fn declare(&mut self, lit: Lit, frozen: bool) {
        if frozen {
            self.solver.freeze_var(external(lit).var()).expect("memory for a variable");
        }
    }

    pub fn add(&mut self, clause: &[Lit], reason: Step) {
        if let Some(tracer) = self.tracer() {
            tracer.given = reason;
        }
        self.load(clause);
        self.solver.add_clause_ref(self.buffer.as_slice()).expect("memory for a clause");
    }

    pub fn solve(
        &mut self,
        assumptions: &[Lit],
        budget: Budget,
        stop: &Stop,
    ) -> Result<Answer, Stopped> {
        let watched = stop.clone();
        self.solver.attach_terminator(move || match watched.check() {
            Ok(()) => ControlSignal::Continue,
            Err(Stopped) => ControlSignal::Terminate,
        });
        // CaDiCaL takes no limit on ticks, so its latest interrupted call gives the rate of exchange.
        let per_conflict = self.ticks_per_conflict.max(1);
        let (work, conflicts) = (self.work(), self.solver.conflicts());
        let limit = budget.conflicts.min((budget.ticks / per_conflict).max(1));
        if let Ok(limit) = i32::try_from(limit) {
            self.solver.limit_conflicts(Some(limit.unsigned_abs())).expect("a valid limit");
        }
        if let Some(tracer) = self.tracer() {
            tracer.may_collect = true;
        }
        self.load(assumptions);
        let result = self.solver.solve_assumps(&self.buffer).expect("memory for the search");
        if result == SolverResult::Interrupted {
            let conflicts = (self.solver.conflicts() - conflicts) as u64;
            self.ticks_per_conflict = (self.work() - work) / conflicts.max(1);
        }
        self.log_bytes =
            self.tracer().map_or(0, |it| it.log.bytes() + size_of_val(&it.clauses[..]));
        match result {
            SolverResult::Sat => Ok(Answer::Satisfiable),
            SolverResult::Interrupted => stop.check().map(|()| Answer::Unknown),
            SolverResult::Unsat => {
                // The wrapper's core holds the negated assumptions.
                let core = self.solver.core().expect("an unsatisfiable state");
                let failed = core.into_iter().map(|lit| !internal(lit)).collect();
                let step = self.tracer().map_or(Step::NONE, |tracer| tracer.conclusion);
                Ok(Answer::Unsatisfiable(failed, step))
            }
        }
    }

    pub fn value(&self, lit: Lit) -> bool {
        let value = self.solver.var_val(external(lit).var()).expect("a satisfiable state");
        (value == TernaryVal::True) != lit.is_negated()
    }

    /// CaDiCaL counts the cache lines that it reads, and takes about five of our ticks for each.
    pub fn work(&self) -> u64 {
        5 * self.solver.get_statistic(Statistic::Ticks)
    }

    pub fn bytes(&self, variables: usize) -> usize {
        let clauses = self.solver.get_irredundant() + self.solver.get_redundant();
        250 * variables + 120 * clauses as usize + self.log_bytes
    }

    fn load(&mut self, lits: &[Lit]) {
        self.buffer.clear();
        self.buffer.extend(lits.iter().copied().map(external));
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Life {
    #[default]
    Deleted,
    Living,
    /// Variable elimination has set the clause aside, and may bring it back.
    Restorable,
}

/// Copies CaDiCaL's derivations into the log.
#[derive(Default)]
struct Tracer {
    log: Log,
    /// By CaDiCaL's number for a clause.
    clauses: Vec<(Step, Life)>,
    /// The reason of the clause that is being added.
    given: Step,
    /// The empty clause if there is one, and else the latest failed assumptions.
    conclusion: Step,
    /// False until the first call, as the clauses of a handover are not all here before that.
    may_collect: bool,
    premises: Vec<Step>,
}

impl Tracer {
    fn slot(&mut self, ClauseId(id): ClauseId) -> &mut (Step, Life) {
        let id = id as usize;
        if self.clauses.len() <= id {
            self.clauses.resize(id + 1, Default::default());
        }
        &mut self.clauses[id]
    }

    fn derive(&mut self, clause: &CaDiCaLClause<'_>, antecedents: &[ClauseId]) -> Step {
        if self.may_collect && self.log.is_crowded() {
            let living = self.clauses.iter().filter(|&&(_, life)| life != Life::Deleted);
            self.log.collect(living.map(|&(step, _)| step));
        }
        self.premises.clear();
        self.premises.extend(antecedents.iter().map(|&ClauseId(id)| self.clauses[id as usize].0));
        self.log.lemma(clause.iter().map(internal), &self.premises)
    }
}

impl TraceProof for Tracer {
    fn add_original_clause(
        &mut self,
        id: ClauseId,
        _: bool,
        clause: &CaDiCaLClause<'_>,
        is_restored: bool,
    ) {
        let mut step = if is_restored { self.slot(id).0 } else { self.given };
        if clause.is_empty() {
            step = self.log.lemma([], &[step]);
            self.conclusion = step;
        }
        *self.slot(id) = (step, Life::Living);
    }

    fn add_derived_clause(
        &mut self,
        id: ClauseId,
        _: bool,
        clause: &CaDiCaLClause<'_>,
        antecedents: &[ClauseId],
    ) {
        let step = self.derive(clause, antecedents);
        *self.slot(id) = (step, Life::Living);
        if clause.is_empty() {
            self.conclusion = step;
        }
    }

    fn add_assumption_clause(
        &mut self,
        _: ClauseId,
        clause: &CaDiCaLClause<'_>,
        from: &[ClauseId],
    ) {
        self.conclusion = self.derive(clause, from);
    }

    fn weaken_minus(&mut self, id: ClauseId, _: &CaDiCaLClause<'_>) {
        self.slot(id).1 = Life::Restorable;
    }

    fn delete_clause(&mut self, id: ClauseId, _: bool, _: &CaDiCaLClause<'_>) {
        let (_, life) = self.slot(id);
        if *life == Life::Living {
            *life = Life::Deleted;
        }
    }
}
