//! Formulas, and their way from and to files.

use std::path::PathBuf;

use pyo3::prelude::*;
use qcir_parse::{Format, Input, Quantifier, Var};

use crate::{error, read_error};

/// A closed prenex formula, which cannot be changed.
#[pyclass(frozen, module = "quabs")]
pub struct Formula {
    pub inner: qcir_parse::Formula,
    /// The two counts in the header, if it was read from QDIMACS.
    #[pyo3(get)]
    qdimacs_counts: Option<(u64, u64)>,
    /// Oddities of its file, one line each.
    #[pyo3(get)]
    warnings: Vec<String>,
}

impl From<qcir_parse::Formula> for Formula {
    fn from(inner: qcir_parse::Formula) -> Self {
        Self { inner, qdimacs_counts: None, warnings: Vec::new() }
    }
}

impl From<Input> for Formula {
    fn from(Input { formula, format, warnings, .. }: Input) -> Self {
        let qdimacs_counts = match format {
            Format::Qdimacs { variables, clauses } => Some((variables, clauses)),
            _ => None,
        };
        Self { inner: formula, qdimacs_counts, warnings }
    }
}

impl Formula {
    pub fn var(&self, index: usize) -> PyResult<Var> {
        self.inner.vars().nth(index).ok_or_else(|| error(format!("there is no variable {index}")))
    }

    pub fn values(&self, values: &[(usize, bool)]) -> PyResult<Vec<(Var, bool)>> {
        values.iter().map(|&(index, value)| Ok((self.var(index)?, value))).collect()
    }
}

#[pymethods]
impl Formula {
    /// The names of the variables, from the outside in.
    #[getter]
    fn names(&self) -> Vec<&str> {
        self.inner.vars().map(|var| self.inner.name(var)).collect()
    }

    /// The blocks from the outside in, each as "exists" or "forall" with its names.
    #[getter]
    fn blocks(&self) -> Vec<(&str, Vec<&str>)> {
        let blocks = self.inner.prefix().iter().map(|block| {
            let word = if block.quantifier == Quantifier::Exists { "exists" } else { "forall" };
            (word, block.vars.iter().map(|&var| self.inner.name(var)).collect())
        });
        blocks.collect()
    }

    /// Writes the formula as QCIR with its own names. A suffix such as `.gz` compresses it.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| {
            qbf_output::check_suffix(&path, qbf_output::QCIR)?;
            qbf_output::write_packed(&path, |out| qcir_parse::write::named_qcir(&self.inner, out))
        })
        .map_err(|cause| error(format!("cannot write {}: {cause}", path.display())))
    }

    fn __repr__(&self) -> String {
        let (variables, blocks) = (self.inner.vars().len(), self.inner.prefix().len());
        format!("<quabs.Formula with {variables} variables in {blocks} blocks>")
    }
}

/// Reads a file in QCIR, QDIMACS or QAIGER, compressed or not.
#[pyfunction]
pub fn read(py: Python<'_>, path: PathBuf) -> PyResult<Formula> {
    py.detach(|| Input::from_path(path)).map(Formula::from).map_err(read_error)
}

/// Reads the content of such a file. Errors call it `name`.
#[pyfunction]
#[pyo3(signature = (data, name = None))]
pub fn parse(py: Python<'_>, data: &[u8], name: Option<PathBuf>) -> PyResult<Formula> {
    py.detach(|| Input::from_bytes(data)).map(Formula::from).map_err(|cause| match name {
        Some(name) => read_error(cause.in_file(&name)),
        None => read_error(cause),
    })
}
