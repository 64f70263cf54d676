//! The result of an optimisation, whose certificates are built when they are asked for.

use std::sync::Mutex;

use pyo3::prelude::*;
use qbf_core::Incremental;
use qbf_words::BigInt;

use crate::certificate::Certificate;
use crate::error;
use crate::formula::Formula;

/// What `quabs.Optimum` is built on.
#[pyclass(frozen, module = "quabs._native")]
pub struct Optimum {
    #[pyo3(get)]
    pub value: Option<BigInt>,
    #[pyo3(get)]
    pub bound: BigInt,
    #[pyo3(get)]
    pub model: Vec<i32>,
    #[pyo3(get)]
    pub is_stopped: bool,
    /// For the claims that the value is reached, and that nothing better is.
    pub solvers: Mutex<[Option<Incremental>; 2]>,
}

#[pymethods]
impl Optimum {
    fn claim(&self, py: Python<'_>, is_unbeaten: bool) -> PyResult<Option<(Formula, Certificate)>> {
        py.detach(|| {
            let solvers = self.solvers.lock().map_err(error)?;
            let Some(solver) = &solvers[usize::from(is_unbeaten)] else { return Ok(None) };
            let certificate =
                qbf_cert::Certificate::of_latest(solver).expect("a solver that has just answered");
            Ok(Some((solver.formula().into(), Certificate::of(&certificate)?)))
        })
    }
}
