//! The incremental solver, with DIMACS literals for its variables.

use std::sync::{Mutex, MutexGuard, TryLockError};

use pyo3::prelude::*;
use qbf_core::{CallError, Cancel, Numbered, Term};
use qcir_parse::{Quantifier, Var, printable};

use crate::certificate::Certificate;
use crate::formula::Formula;
use crate::{Interrupted, Timeout, duration, error};

/// The verdict, the outer move and the core.
type Answer = (bool, Option<Vec<i32>>, Option<Vec<i32>>);

/// What `quabs.Solver` is built on.
#[pyclass(frozen, module = "quabs._native")]
pub struct Solver {
    state: Mutex<State>,
    /// Outside the lock, so that another thread can reach it during a call.
    cancel: Cancel,
}

#[derive(Default)]
struct State {
    numbered: Numbered,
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

#[pymethods]
impl Solver {
    #[new]
    fn new(seed: u64, threads: usize, proofs: bool) -> Self {
        let mut state = State::default();
        let options = &mut state.numbered.solver.options;
        (options.seed, options.threads, options.proofs) = (seed, threads, proofs);
        Self { cancel: options.cancel.clone(), state: Mutex::new(state) }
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
    ) -> PyResult<Answer> {
        py.detach(|| {
            let (numbered, mut signal) = (&mut self.state()?.numbered, None);
            numbered.solver.options.timeout = duration(timeout)?;
            let assumptions = numbered.terms(&assumptions).map_err(error)?;
            let result = numbered.solver.solve_polling(&assumptions, || {
                signal = Python::attach(|py| py.check_signals()).err();
                signal.is_some()
            });
            signal.map_or(Ok(()), Err)?;
            let answer = numbered.lenient(result).map_err(|fault| match fault {
                CallError::TimedOut => Timeout::new_err(fault.to_string()),
                CallError::Cancelled => Interrupted::new_err("the call was interrupted"),
                CallError::NotOuter(term) => {
                    let literal = numbered.literal(term).expect("assumptions have numbers");
                    let name = printable(&numbered.name(literal.abs()));
                    error(format!("`{name}` is assumed, but is not in the outermost block"))
                }
                other => error(other),
            })?;
            let literals = |terms: Option<Vec<Term>>| {
                terms.map(|terms| terms.iter().filter_map(|&term| numbered.literal(term)).collect())
            };
            Ok((answer.is_true, literals(answer.outer_move), literals(answer.core)))
        })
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
