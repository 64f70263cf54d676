//! One run of the solver, for `quabs.cluster`. With the number 0 it is the run of `quabs solve`.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;
use qbf_cert::{Certificate, Encoding};
use qbf_core::{Options, SolveError, Solver};

use crate::formula::Formula;
use crate::{Interrupted, Timeout, duration, error, out_of_memory};

/// How often this thread looks for Ctrl-C.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// A formula with the settings of one of its rival runs.
#[pyclass(frozen, module = "quabs._native")]
pub struct Attempt {
    formula: Py<Formula>,
    options: Options,
}

#[pymethods]
impl Attempt {
    #[new]
    fn new(formula: Py<Formula>, rival: u64) -> Self {
        Self { formula, options: Options::of_rival(rival) }
    }

    /// Solves the formula from the start, and returns the certificate as binary AIGER.
    fn certify(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<Vec<u8>> {
        let (formula, mut options) = (&self.formula.get().inner, self.options.clone());
        options.timeout = duration(timeout)?;
        let work = || {
            let strategy = Solver::new(formula, &options).solve()?.strategy();
            if options.cancel.is_cancelled() {
                return Err(SolveError::Stopped);
            }
            // Even a tiny part needs its proof, or the merged certificate would have none at all.
            Ok(Certificate::new(formula, &strategy).to_bytes(Encoding::Binary))
        };
        py.detach(|| self.watching_signals(work))?.map_err(|fault| match fault {
            _ if options.cancel.is_cancelled() => Interrupted::new_err("the call was interrupted"),
            SolveError::OutOfMemory => out_of_memory(),
            SolveError::Stopped => Timeout::new_err("the time ran out"),
            other => error(other),
        })
    }

    /// Stops the running call and all later ones.
    fn interrupt(&self) {
        self.options.cancel.cancel();
    }
}

impl Attempt {
    /// Does the work on a thread of its own, so that this one can notice Ctrl-C.
    fn watching_signals<T: Send>(&self, work: impl FnOnce() -> T + Send) -> PyResult<T> {
        thread::scope(|scope| {
            // Nothing is ever sent: hanging up ends the wait.
            let (line, wait) = mpsc::channel::<()>();
            let worker =
                thread::Builder::new().stack_size(qbf_core::STACK).spawn_scoped(scope, || {
                    let _line = line;
                    work()
                });
            let worker = worker.map_err(error)?;
            while wait.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                Python::attach(|py| py.check_signals()).inspect_err(|_| self.interrupt())?;
            }
            Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }
}
