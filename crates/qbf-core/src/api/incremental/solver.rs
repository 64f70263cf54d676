//! The calls of an incremental solver, and the choice of a way to answer them.

use qbf_sat::{Stop, Stopped};
use qcir_parse::{Formula, GateKind, Lit, Node, Quantifier};

use super::answer::{Answer, CallError, Evidence};
use super::session::Session;
use super::store::{Store, Term};
use crate::game::Outer;
use crate::options::Options;
use crate::schedule::Halt;

/// The searches that are kept for later calls. Each holds as much memory as a solver.
const KEPT_SESSIONS: usize = 4;
/// The least room for later outer variables. It grows with their number, so new searches get rare.
const MIN_SPARES: usize = 64;

/// A prefix and a stack of constraints, whose conjunction is the matrix.
///
/// Each variable has a level. Even levels are existential, odd ones universal, and 0 is outermost.
/// Levels without variables do not count, so their neighbours form one block.
///
/// A method that is given a [`Term`] of another solver may panic.
#[derive(Default)]
pub struct Incremental {
    /// The settings. The time limit and the cancel handle are read by each call, and the others
    /// whenever a new search starts.
    pub options: Options,
    pub(super) store: Store,
    /// For each open frame: how many constraints lie below it.
    frames: Vec<usize>,
    /// The most recently used one is last.
    sessions: Vec<Session>,
    /// Whether the last finding of the last session is the answer for the formula as it stands.
    is_answered: bool,
    /// How many variables there were at the first call.
    first_variables: Option<usize>,
    counts: Counts,
}

#[derive(Default)]
struct Counts {
    recalled: u64,
    resumed: u64,
    started: u64,
}

impl Incremental {
    /// A solver without variables and constraints.
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), ..Self::default() }
    }

    /// A solver with the same terms and constraints, which has learnt nothing and has no open frame.
    pub(super) fn copy(&self) -> Self {
        Self { store: self.store.clone(), ..Self::new(&self.options) }
    }

    /// A solver whose one constraint is the formula's matrix, and the term of each variable by
    /// [`Var::index`](qcir_parse::Var::index). The blocks get the levels from 0 or 1 on.
    pub fn from_formula(formula: &Formula, options: &Options) -> (Self, Vec<Term>) {
        let mut solver = Self::new(options);
        let first = formula.prefix().first().map(|block| block.quantifier);
        let offset = usize::from(first == Some(Quantifier::Forall));
        let declare =
            |var| solver.variable((offset + formula.block_of(var)) as u32, formula.name(var));
        let terms: Vec<Term> = formula.vars().map(declare).collect();
        for (var, reads) in formula.restrictions() {
            let reads: Vec<Term> = reads.iter().map(|other| terms[other.index()]).collect();
            solver.restrict(terms[var.index()], &reads).expect("the formula's own order");
        }
        let matrix = solver.matrix(formula, &terms);
        solver.add(matrix);
        (solver, terms)
    }

    /// Declares a variable, which no pop removes. Certificates refer to it by name, so the names
    /// should differ.
    pub fn variable(&mut self, level: u32, name: impl Into<Box<str>>) -> Term {
        self.is_answered = false;
        self.store.declare(level, name.into())
    }

    /// Lets an existential variable read only these universal ones, of lower levels. Of two restrictions
    /// both hold. From then on, each change starts a new search, and calls take no assumptions.
    pub fn restrict(&mut self, variable: Term, reads: &[Term]) -> Result<(), CallError> {
        let level = |term: Term| {
            term.variable().filter(|_| !term.is_negated()).map(|it| self.store.variables[it].1)
        };
        let own = level(variable)
            .filter(|own| own.is_multiple_of(2))
            .ok_or(CallError::BadDependency(variable))?;
        if let Some(&other) =
            reads.iter().find(|&&it| !level(it).is_some_and(|it| it % 2 == 1 && it < own))
        {
            return Err(CallError::BadDependency(other));
        }
        let mut reads: Vec<usize> = reads.iter().map(|other| other.index()).collect();
        reads.sort_unstable();
        let kept = self.store.restrictions.entry(variable.index()).or_insert_with(|| reads.clone());
        kept.retain(|other| reads.binary_search(other).is_ok());
        (self.is_answered, self.sessions) = (false, Vec::new());
        Ok(())
    }

    /// Makes room for two new blocks, by moving the variables from this level on two levels in.
    pub fn insert_levels(&mut self, level: u32) {
        self.store.insert_levels(level);
    }

    /// The conjunction; true if there are no operands.
    pub fn and(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        self.store.gate(GateKind::And, operands)
    }

    /// The disjunction; false if there are no operands.
    pub fn or(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        self.store.gate(GateKind::Or, operands)
    }

    /// The exclusive or.
    pub fn xor(&mut self, left: Term, right: Term) -> Term {
        self.store.gate(GateKind::Xor, [left, right])
    }

    /// `then` where `condition` holds, and `otherwise` elsewhere.
    pub fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        self.store.gate(GateKind::Ite, [condition, then, otherwise])
    }

    /// The matrix of a formula, with a term for each of its variables. Its prefix and its restrictions
    /// are not taken over.
    pub fn matrix(&mut self, formula: &Formula, variables: &[Term]) -> Term {
        let term = |gates: &[Term], lit: Lit| match lit.node() {
            Node::Var(var) => variables[var.index()].negate_if(lit.is_negated()),
            Node::Gate(index) => gates[index].negate_if(lit.is_negated()),
        };
        let (is_first, mut gates) = (self.store.gate_count() == 0, Vec::new());
        for gate in formula.gates() {
            let operands = gate.operands.iter().map(|&lit| term(&gates, lit));
            gates.push(self.store.gate(gate.kind, operands));
        }
        if is_first {
            self.store.adopted = gates.len();
            // A caller may have put anything in place of the variables.
            let mut own: Vec<_> =
                variables.iter().map(|it| it.variable().filter(|_| !it.is_negated())).collect();
            own.sort_unstable();
            if own.first() != Some(&None) && own.is_sorted_by(|a, b| a < b) {
                self.store.guesses = formula.guesses.map(|lit| term(&gates, lit));
            }
        }
        term(&gates, formula.output())
    }

    /// Adds the constraint that the term holds, until the current frame is popped.
    pub fn add(&mut self, term: Term) {
        self.is_answered = false;
        self.store.require(term);
    }

    /// Adds the constraint that one of the terms holds.
    pub fn add_clause(&mut self, terms: impl IntoIterator<Item = Term>) {
        let clause = self.or(terms);
        self.add(clause);
    }

    /// Opens a frame.
    pub fn push(&mut self) {
        self.frames.push(self.store.constraints.len());
    }

    /// Removes the latest frame with its constraints. Returns false if no frame is open.
    pub fn pop(&mut self) -> bool {
        let Some(len) = self.frames.pop() else { return false };
        self.is_answered &= len == self.store.constraints.len();
        self.store.constraints.truncate(len);
        true
    }

    /// The formula as it stands. Its variables are in the order of their levels.
    pub fn formula(&self) -> Formula {
        self.store.snapshot(self.store.constraints.len(), 0).formula
    }

    /// The same, and the literal of each constraint there, from the oldest on. They suit
    /// [`explain`](crate::explain).
    pub fn constraints(&self) -> (Formula, Vec<Lit>) {
        let snapshot = self.store.snapshot(self.store.constraints.len(), 0);
        (snapshot.formula, snapshot.constraints)
    }

    /// Decides the formula with some literals of its outermost block assumed, for this call only.
    pub fn solve(&mut self, assumptions: &[Term]) -> Result<Answer, CallError> {
        self.is_answered = false;
        if !assumptions.is_empty() && !self.store.restrictions.is_empty() {
            return Err(CallError::HasDependencies);
        }
        let mut sorted = assumptions.to_vec();
        sorted.sort_unstable();
        sorted.dedup();
        let is_outer = |term: Term| {
            term.variable().is_some_and(|index| index < self.store.variables.len())
                && self.store.is_outer(term)
        };
        if let Some(&term) = sorted.iter().find(|&&term| !is_outer(term)) {
            return Err(CallError::NotOuter(term));
        } else if let Some(pair) = sorted.windows(2).find(|pair| pair[0] == !pair[1]) {
            return Err(CallError::Contradictory(pair[0]));
        }
        let cancel = &self.options.cancel.clone();
        let found = self.find(&sorted, &Stop::new(cancel, self.options.timeout));
        found.map_err(|halt| match halt {
            Halt::Stopped if cancel.is_cancelled() => CallError::Cancelled,
            Halt::Stopped => CallError::TimedOut,
            Halt::OutOfMemory => {
                self.sessions.clear();
                CallError::OutOfMemory
            }
        })?;
        self.is_answered = true;

        let Session { base, findings, .. } =
            self.sessions.last().expect("the session that answered");
        let (store, finding) = (&self.store, findings.last().expect("its answer"));
        let has_won = finding.winner() == store.outer_player();
        let has_move = has_won && finding.solution.unfolded.is_none();
        let played = |&variable: &usize| {
            Term::of_variable(variable).negate_if(!finding.value(base, store, variable))
        };
        let outer = store.outer_levels().flat_map(|(_, variables)| variables);
        Ok(Answer {
            is_true: finding.solution.is_true(),
            outer_move: has_move.then(|| outer.map(played).collect()),
            core: (!has_won).then(|| finding.core.clone()),
        })
    }

    /// Counters by name, among them how many calls took each way. Later versions may add some.
    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        let Counts { recalled, resumed, started } = self.counts;
        vec![
            ("strategies_recalled", recalled),
            ("searches_resumed", resumed),
            ("searches_started", started),
        ]
    }

    /// `None` unless the latest call gave an answer, and the formula has not changed since.
    #[doc(hidden)]
    pub fn evidence(&self) -> Option<Evidence<'_>> {
        let Session { base, findings, .. } = self.sessions.last().filter(|_| self.is_answered)?;
        let (store, strategy) = (&self.store, findings.last()?.solution.strategy());
        let (formula, vars, newer) = Default::default();
        let mut evidence = Evidence { formula, base: &base.formula, strategy, vars, newer };
        if !base.is_current(store) {
            let mut now = store.snapshot(store.constraints.len(), 0);
            evidence.vars.resize(base.formula.vars().len(), None);
            for (variable, &var) in now.vars.iter().enumerate() {
                if let Some(old) = base.var_of(store, variable) {
                    evidence.vars[old.index()] = Some(var);
                }
            }
            evidence.newer = now.constraints.split_off(store.kept(base.mark));
            evidence.formula = Some(now.formula);
        }
        Some(evidence)
    }

    /// Makes the answer the last finding of the last session.
    fn find(&mut self, assumptions: &[Term], stop: &Stop) -> Result<(), Halt> {
        stop.check()?;
        if !self.store.restrictions.is_empty() {
            let (store, all) = (&self.store, self.store.constraints.len());
            self.sessions.retain(|session| session.base.is_current(store));
            if self.sessions.is_empty() {
                self.counts.started += 1;
                self.sessions.push(Session::new(
                    store.snapshot(all, 0),
                    Outer::Free,
                    &self.options,
                ));
            }
            return self.sessions[0].solve(store, &[], &[], stop);
        } else if self.recall(assumptions, stop)? {
            self.counts.recalled += 1;
            return Ok(());
        }
        let usable = |session: &Session| {
            session.can_answer(&self.store, assumptions) && !session.is_cluttered(&self.store)
        };
        if let Some(position) = self.sessions.iter().rposition(usable) {
            self.counts.resumed += 1;
            self.sessions[position..].rotate_left(1);
        } else {
            self.counts.started += 1;
            self.start_session(assumptions);
        }
        let session = self.sessions.last_mut().expect("the session that was just chosen");
        session.solve(&self.store, &self.frames, assumptions, stop)
    }

    fn recall(&mut self, assumptions: &[Term], stop: &Stop) -> Result<bool, Stopped> {
        for session in (0..self.sessions.len()).rev() {
            let Session { base, findings, .. } = &mut self.sessions[session];
            for finding in (0..findings.len()).rev() {
                if findings[finding].still_wins(base, &self.store, assumptions, stop)? {
                    findings[finding..].rotate_left(1);
                    self.sessions[session..].rotate_left(1);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn start_session(&mut self, assumptions: &[Term]) {
        let (store, all) = (&self.store, self.store.constraints.len());
        // Constraints that a pop may remove stay out of the snapshot where they can.
        let len = store.unpinnable().max(self.frames.first().copied().unwrap_or(all));
        // Keeping the outer block weakens preprocessing, so it waits for a sign that it will pay.
        let frozen = !assumptions.is_empty()
            || len < all
            || self.sessions.iter().any(|session| session.underlies(store));
        let first = *self.first_variables.get_or_insert(store.variables.len());
        let spares = match store.variables.len() - first {
            newer @ 1.. if frozen && store.outer_player() == Quantifier::Exists => {
                MIN_SPARES + newer
            }
            _ => 0,
        };
        // A session that has lost a constraint is only good for its strategies of `exists`.
        let is_live =
            |session: &Session| store.has_all(session.base.mark) && !session.is_cluttered(store);
        self.sessions.retain(|session| {
            is_live(session) || session.findings.iter().any(|found| found.solution.is_true())
        });
        if self.sessions.len() == KEPT_SESSIONS {
            let least_useful = self.sessions.iter().position(|session| !is_live(session));
            self.sessions.remove(least_useful.unwrap_or(0));
        }
        let outer = if frozen { Outer::Frozen } else { Outer::Free };
        self.sessions.push(Session::new(store.snapshot(len, spares), outer, &self.options));
    }
}

impl qbf_words::Gates for Incremental {
    type Bit = Term;

    fn new_and(&mut self, operands: &[Term]) -> Term {
        self.and(operands.iter().copied())
    }

    fn new_xor(&mut self, left: Term, right: Term) -> Term {
        self.xor(left, right)
    }

    fn new_ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        self.ite(condition, then, otherwise)
    }
}
