//! The incremental solver, with DIMACS literals for its variables.

use std::sync::mpsc::{self, Receiver};
use std::sync::{Mutex, MutexGuard, TryLockError};

use pyo3::prelude::*;
use qbf_core::{
    Answer, CallError, Callback, Cancel, Incremental, Numbered, Report, SolveError, Term,
};
use qbf_words::BigInt;
use qcir_parse::{Quantifier, Var, printable};

use crate::certificate::Certificate;
use crate::formula::Formula;
use crate::optimum::Optimum;
use crate::{Interrupted, Timeout, duration, error, out_of_memory};

/// What `quabs.Solver` is built on.
#[pyclass(frozen, module = "quabs._native")]
pub struct Solver {
    state: Mutex<State>,
    /// Outside the lock, so that another thread can reach it during a call.
    cancel: Cancel,
}

/// The groups that are needed, a play by name, and the groups that it breaks.
type Explanation = (Vec<usize>, Vec<(String, bool)>, Vec<usize>);

struct State {
    numbered: Numbered,
    /// That of the latest call. Most callers never ask for its move, which can be long.
    answer: Option<Answer>,
    /// The solver's threads send these, and the caller's thread passes them on to Python.
    reports: Receiver<Report>,
    /// Python knows a term by its position here, so it cannot make up one.
    terms: Vec<Term>,
}

impl State {
    fn handle(&mut self, term: Term) -> usize {
        self.terms.push(term);
        self.terms.len() - 1
    }

    fn term(&self, handle: usize) -> PyResult<Term> {
        self.terms.get(handle).copied().ok_or_else(|| error("there is no such term"))
    }

    /// By number.
    fn literals(&self, terms: &[Term]) -> Vec<i32> {
        let mut literals: Vec<_> =
            terms.iter().filter_map(|&it| self.numbered.literal(it)).collect();
        literals.sort_unstable_by_key(|literal| (literal.abs(), -literal));
        literals
    }

    /// Makes a call, and meanwhile lets Python handle signals and reports.
    fn call<T: Send + 'static>(
        &mut self,
        timeout: Option<f64>,
        on_progress: Option<Py<PyAny>>,
        call: impl FnOnce(&mut Incremental) -> T + Clone + Send + 'static,
    ) -> PyResult<T> {
        let (Self { numbered, reports, .. }, mut signal) = (self, None);
        // A report that is still waiting is about an earlier call.
        _ = reports.try_recv();
        numbered.solver.options.timeout = duration(timeout)?;
        let result = numbered.solver.polling(call, || {
            let poll = |py: Python<'_>| match (reports.try_recv(), &on_progress) {
                (Ok(report), Some(function)) => tell(function.bind(py), &report),
                _ => py.check_signals(),
            };
            signal = Python::attach(poll).err();
            signal.is_some()
        });
        signal.map_or(Ok(result), Err)
    }

    fn exception(&self, fault: CallError) -> PyErr {
        match fault {
            CallError::TimedOut => Timeout::new_err(fault.to_string()),
            CallError::Cancelled => Interrupted::new_err("the call was interrupted"),
            CallError::OutOfMemory => out_of_memory(),
            CallError::NotOuter(term) => {
                let literal = self.numbered.literal(term).expect("assumptions have numbers");
                let name = printable(&self.numbered.name(literal.abs()));
                error(format!("`{name}` is assumed, but is not in the outermost block"))
            }
            other => error(other),
        }
    }

    fn add_clause(&mut self, literals: &[i32]) -> PyResult<()> {
        let terms = self.numbered.terms(literals).map_err(error)?;
        self.numbered.solver.add_clause(terms);
        Ok(())
    }
}

impl Solver {
    /// Waiting here with the interpreter's lock could block the thread that is solving.
    fn state(&self) -> PyResult<MutexGuard<'_, State>> {
        self.state.try_lock().map_err(|fault| match fault {
            TryLockError::WouldBlock => error("the solver is busy with another call"),
            TryLockError::Poisoned(_) => error("the solver is broken by an earlier internal error"),
        })
    }
}

/// Calls the function with the fields of `quabs.Progress`.
fn tell(function: &Bound<'_, PyAny>, report: &Report) -> PyResult<()> {
    let engines = report.engines.iter();
    let engines = engines.map(|it| (it.name, it.time.as_secs_f64(), it.steps, it.unit, it.memory));
    let (seconds, line) = (report.elapsed.as_secs_f64(), report.to_string());
    function.call1((seconds, report.memory, Vec::from_iter(engines), line)).map(drop)
}

#[pymethods]
impl Solver {
    #[new]
    fn new(seed: u64, threads: usize, proofs: bool, memory: Option<usize>) -> Self {
        let (mut numbered, (sender, reports)) = (Numbered::default(), mpsc::sync_channel(1));
        let options = &mut numbered.solver.options;
        (options.seed, options.threads, options.proofs) = (seed, threads, proofs);
        options.memory = memory.map(|mebibytes| mebibytes.saturating_mul(1 << 20));
        options.on_progress =
            Some(Callback::new(move |report| _ = sender.try_send(report.clone())));
        let cancel = options.cancel.clone();
        let state = State { numbered, answer: None, reports, terms: Vec::new() };
        Self { cancel, state: Mutex::new(state) }
    }

    fn number(&self, name: &str) -> PyResult<Option<i32>> {
        self.state()?.numbered.number(name).map_err(error)
    }

    fn names(&self, numbers: Vec<i32>) -> PyResult<Vec<String>> {
        let state = self.state()?;
        Ok(numbers.into_iter().map(|number| state.numbered.name(number)).collect())
    }

    fn all_names(&self) -> PyResult<Vec<String>> {
        Ok(self.state()?.numbered.names().collect())
    }

    fn take_warning(&self) -> PyResult<Option<String>> {
        Ok(self.state()?.numbered.take_warning())
    }

    fn largest(&self) -> PyResult<i32> {
        Ok(self.state()?.numbered.largest())
    }

    fn level(&self, literal: i32) -> PyResult<Option<u32>> {
        Ok(self.state()?.numbered.level(literal))
    }

    fn is_outer_existential(&self) -> PyResult<bool> {
        Ok(self.state()?.numbered.outer_player() == Quantifier::Exists)
    }

    fn declare(&self, name: &str, level: u32) -> PyResult<()> {
        self.state()?.numbered.declare_name(name, level).map(drop).map_err(error)
    }

    fn declare_inside(&self, name: &str, is_universal: bool) -> PyResult<()> {
        let quantifier = if is_universal { Quantifier::Forall } else { Quantifier::Exists };
        self.state()?.numbered.declare_inside(name, quantifier).map(drop).map_err(error)
    }

    fn restrict(&self, variable: i32, reads: Vec<i32>) -> PyResult<()> {
        let numbered = &mut self.state()?.numbered;
        let (variable, reads) =
            (numbered.term(variable).map_err(error)?, numbered.terms(&reads).map_err(error)?);
        numbered.solver.restrict(variable, &reads).map_err(error)
    }

    fn insert_levels(&self, level: u32) -> PyResult<()> {
        self.state()?.numbered.solver.insert_levels(level);
        Ok(())
    }

    /// Nothing changes unless both the prefix and the clauses are sound.
    fn add_clauses(&self, prefix: Vec<i32>, clauses: Vec<Vec<i32>>) -> PyResult<()> {
        if clauses.iter().flatten().any(|&literal| literal == 0 || literal == i32::MIN) {
            return Err(error("a literal is a variable's number or its negation, and never 0"));
        }
        let mut state = self.state()?;
        state.numbered.quantify(&prefix).map_err(error)?;
        clauses.iter().try_for_each(|clause| state.add_clause(clause))
    }

    fn append(&self, py: Python<'_>, formula: &Formula) -> PyResult<()> {
        let is_bound = |var: Var| formula.bound.binary_search(&var.index()).is_ok();
        py.detach(|| self.state()?.numbered.append(&formula.inner, is_bound).map_err(error))
    }

    fn leaf(&self, literal: i32) -> PyResult<usize> {
        let mut state = self.state()?;
        let term = state.numbered.term(literal).map_err(error)?;
        Ok(state.handle(term))
    }

    fn gate(&self, kind: &str, operands: Vec<usize>) -> PyResult<usize> {
        let mut state = self.state()?;
        let terms = operands.into_iter().map(|at| state.term(at)).collect::<PyResult<Vec<_>>>()?;
        let solver = &mut state.numbered.solver;
        let term = match (kind, &terms[..]) {
            ("not", &[only]) => !only,
            ("and", _) => solver.and(terms),
            ("or", _) => solver.or(terms),
            ("xor", &[left, right]) => solver.xor(left, right),
            ("ite", &[condition, then, otherwise]) => solver.ite(condition, then, otherwise),
            _ => return Err(error(format!("there is no gate `{kind}` with these operands"))),
        };
        Ok(state.handle(term))
    }

    fn add(&self, handle: usize) -> PyResult<()> {
        let mut state = self.state()?;
        let term = state.term(handle)?;
        state.numbered.solver.add(term);
        Ok(())
    }

    fn push(&self) -> PyResult<()> {
        self.state()?.numbered.push();
        Ok(())
    }

    fn pop(&self) -> PyResult<()> {
        self.state()?.numbered.pop().map_err(error)
    }

    fn solve(
        &self,
        py: Python<'_>,
        assumptions: Vec<i32>,
        timeout: Option<f64>,
        on_progress: Option<Py<PyAny>>,
    ) -> PyResult<bool> {
        py.detach(|| {
            let mut state = self.state()?;
            state.answer = None;
            let assumptions = state.numbered.terms(&assumptions).map_err(error)?;
            let result =
                state.call(timeout, on_progress, move |solver| solver.solve(&assumptions))?;
            let found = state.numbered.lenient(result).map_err(|fault| state.exception(fault))?;
            Ok(state.answer.insert(found).is_true)
        })
    }

    fn minimize(
        &self,
        py: Python<'_>,
        cost: Vec<(BigInt, usize)>,
        timeout: Option<f64>,
        on_progress: Option<Py<PyAny>>,
    ) -> PyResult<Optimum> {
        py.detach(|| {
            let mut state = self.state()?;
            state.answer = None;
            let cost = cost.into_iter().map(|(weight, handle)| Ok((weight, state.term(handle)?)));
            let cost = cost.collect::<PyResult<Vec<_>>>()?;
            let found = state.call(timeout, on_progress, move |solver| solver.minimize(&cost))?;
            // Nobody has asked for this stop, so its value must not pass for the optimum.
            if let Some(fault) =
                found.stopped.filter(|it| !matches!(it, CallError::TimedOut | CallError::Cancelled))
            {
                return Err(state.exception(fault));
            }
            Ok(Optimum {
                model: state.literals(&found.outer_move),
                value: found.value,
                bound: found.bound,
                is_stopped: found.stopped.is_some(),
                solvers: Mutex::new([found.reached, found.unbeaten]),
            })
        })
    }

    fn constraint_count(&self) -> PyResult<usize> {
        Ok(self.state()?.numbered.constraint_count())
    }

    /// Each group of constraints counts as one, and comes with whether it is a candidate.
    fn explain(
        &self,
        py: Python<'_>,
        groups: Vec<(Vec<usize>, bool)>,
        timeout: Option<f64>,
        on_progress: Option<Py<PyAny>>,
    ) -> PyResult<Option<Explanation>> {
        let explain = move |solver: &mut Incremental| {
            let ((mut formula, constraints), mut conjunctions) = (solver.constraints(), Vec::new());
            for (group, _) in &groups {
                formula = formula.with_conjuncts(group.iter().map(|&at| constraints[at]));
                conjunctions.push(formula.output());
            }
            match qbf_core::explain(&formula, &conjunctions, |at| groups[at].1, &solver.options) {
                Ok(found) => Ok(found.map(|it| {
                    let play = formula
                        .vars()
                        .map(|var| (formula.name(var).to_owned(), it.play[var.index()]));
                    (it.needed, play.collect(), it.broken)
                })),
                Err(SolveError::HasDependencies) => Err(CallError::HasDependencies),
                Err(SolveError::OutOfMemory) => Err(CallError::OutOfMemory),
                Err(_) if solver.options.cancel.is_cancelled() => Err(CallError::Cancelled),
                Err(_) => Err(CallError::TimedOut),
            }
        };
        py.detach(|| {
            let mut state = self.state()?;
            state.call(timeout, on_progress, explain)?.map_err(|fault| state.exception(fault))
        })
    }

    fn model(&self) -> PyResult<Option<Vec<i32>>> {
        let state = self.state()?;
        Ok(state.answer.as_ref().and_then(|it| Some(state.literals(it.outer_move.as_ref()?))))
    }

    fn core(&self) -> PyResult<Option<Vec<i32>>> {
        let state = self.state()?;
        Ok(state.answer.as_ref().and_then(|it| Some(state.literals(it.core.as_ref()?))))
    }

    fn formula(&self, py: Python<'_>) -> PyResult<Formula> {
        py.detach(|| {
            let numbered = &self.state()?.numbered;
            let mut formula = Formula::from(numbered.solver.formula());
            let bound =
                formula.inner.vars().filter(|&var| numbered.is_bound(formula.inner.name(var)));
            formula.bound = bound.map(Var::index).collect();
            Ok(formula)
        })
    }

    fn certificate(&self, py: Python<'_>) -> PyResult<Certificate> {
        let cause = "there is no strategy: the latest call gave none, or the formula has changed";
        py.detach(|| {
            let certificate = qbf_cert::Certificate::of_latest(&self.state()?.numbered.solver);
            Certificate::of(&certificate.ok_or_else(|| error(cause))?)
        })
    }

    fn statistics(&self) -> PyResult<Vec<(&'static str, u64)>> {
        Ok(self.state()?.numbered.solver.statistics())
    }

    fn interrupt(&self) {
        self.cancel.cancel();
    }

    fn clear_interrupt(&self) {
        self.cancel.reset();
    }
}
