//! The module `quabs._native`. The package in `python/quabs` gives it the shape that users see.
//!
//! Every call that can take long releases the interpreter's lock, and a panic becomes an exception.

mod attempt;
mod certificate;
mod files;
mod formula;
mod optimum;
mod pickling;
mod solver;
mod split;
mod words;

use pyo3::exceptions::{PyException, PyMemoryError};
use pyo3::prelude::*;

pyo3::create_exception!(quabs, Error, PyException, "The base of all errors of quabs.");
pyo3::create_exception!(quabs, ReadError, Error, "A file cannot be read, or is malformed.");
pyo3::create_exception!(quabs, Timeout, Error, "The time ran out. The solver can be used again.");
pyo3::create_exception!(quabs, Interrupted, Error, "`Solver.interrupt` has stopped the call.");

/// Python's own `MemoryError`, which callers already know how to handle.
fn out_of_memory() -> PyErr {
    PyMemoryError::new_err(qbf_core::CallError::OutOfMemory.to_string())
}

fn error(cause: impl ToString) -> PyErr {
    Error::new_err(cause.to_string())
}

fn read_error(cause: qcir_parse::ReadError) -> PyErr {
    ReadError::new_err(cause.to_string())
}

fn cannot_write(path: &std::path::Path, cause: std::io::Error) -> PyErr {
    error(format!("cannot write {}: {cause}", path.display()))
}

fn duration(seconds: Option<f64>) -> PyResult<Option<std::time::Duration>> {
    match seconds {
        Some(seconds) if seconds.is_nan() || seconds < 0.0 => {
            Err(error(format!("{seconds} is not a number of seconds")))
        }
        // What is too long to be held is no limit.
        _ => Ok(seconds.and_then(|seconds| std::time::Duration::try_from_secs_f64(seconds).ok())),
    }
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let py = module.py();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("Error", py.get_type::<Error>())?;
    module.add("ReadError", py.get_type::<ReadError>())?;
    module.add("Timeout", py.get_type::<Timeout>())?;
    module.add("Interrupted", py.get_type::<Interrupted>())?;
    module.add_class::<formula::Formula>()?;
    module.add_class::<certificate::Certificate>()?;
    module.add_class::<solver::Solver>()?;
    module.add_class::<optimum::Optimum>()?;
    module.add_class::<attempt::Attempt>()?;
    module.add_function(wrap_pyfunction!(formula::read, module)?)?;
    module.add_function(wrap_pyfunction!(formula::parse, module)?)?;
    module.add_function(wrap_pyfunction!(formula::nearest, module)?)?;
    module.add_function(wrap_pyfunction!(pickling::restore_formula, module)?)?;
    module.add_function(wrap_pyfunction!(files::write_atomically, module)?)?;
    module.add_function(wrap_pyfunction!(files::check_certificate_path, module)?)?;
    module.add_function(wrap_pyfunction!(certificate::check, module)?)?;
    module.add_function(wrap_pyfunction!(certificate::play, module)?)?;
    module.add_function(wrap_pyfunction!(words::word_circuit, module)?)?;
    module.add_function(wrap_pyfunction!(words::counting_circuit, module)?)?;
    module.add_function(wrap_pyfunction!(split::part, module)?)?;
    module.add_function(wrap_pyfunction!(split::choose_split, module)?)?;
    module.add_function(wrap_pyfunction!(split::split_owner, module)?)?;
    module.add_function(wrap_pyfunction!(split::merge, module)?)
}
