//! Formulas, and their way from and to files.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;

use pyo3::prelude::*;
use qbf_output::{CLAUSES, QCIR, Suffixes};
use qcir_parse::aiger::Aiger;
use qcir_parse::{Format, Input, Quantifier, ReadOptions, Var, write};

use crate::pickling::{self, Restrictions, State};
use crate::{cannot_write, error, read_error};

const QAIGER: Suffixes = &["qaiger", "aag", "aig", "aiger"];

/// A closed prenex formula, which cannot be changed.
#[pyclass(frozen, module = "quabs")]
pub struct Formula {
    pub inner: qcir_parse::Formula,
    /// The positions of the variables that came from quantifier gates, in rising order.
    pub bound: Vec<usize>,
    /// The two counts in the header, if it was read from QDIMACS.
    #[pyo3(get)]
    pub qdimacs_counts: Option<(u64, u64)>,
    /// Oddities of its file, one line each.
    #[pyo3(get)]
    pub warnings: Vec<String>,
}

impl From<qcir_parse::Formula> for Formula {
    fn from(inner: qcir_parse::Formula) -> Self {
        Self { inner, bound: Vec::new(), qdimacs_counts: None, warnings: Vec::new() }
    }
}

impl From<Input> for Formula {
    fn from(Input { formula, format, warnings, prenexed_vars, .. }: Input) -> Self {
        let qdimacs_counts = match format {
            Format::Qdimacs { variables, clauses } => Some((variables, clauses)),
            _ => None,
        };
        let count = formula.vars().len();
        let bound = (count - prenexed_vars..count).collect();
        Self { inner: formula, bound, qdimacs_counts, warnings }
    }
}

impl Formula {
    pub fn var(&self, index: usize) -> PyResult<Var> {
        self.inner.vars().nth(index).ok_or_else(|| error(format!("there is no variable {index}")))
    }

    pub fn values(&self, values: &[(usize, bool)]) -> PyResult<Vec<(Var, bool)>> {
        values.iter().map(|&(index, value)| Ok((self.var(index)?, value))).collect()
    }

    fn write(&self, suffix: &str, out: &mut dyn Write) -> io::Result<()> {
        if CLAUSES.contains(&suffix) {
            return write::qdimacs(&self.inner, out);
        } else if QAIGER.contains(&suffix) {
            let mut text = Vec::new();
            write::qaiger(&self.inner, &mut text)?;
            let circuit = Aiger::from_bytes(&text).map_err(io::Error::other)?;
            return write::circuit(&circuit, suffix, "matrix", out);
        }
        let is_about_a_name = |fault: &io::Error| {
            fault.kind() == io::ErrorKind::InvalidInput && fault.raw_os_error().is_none()
        };
        match write::named_qcir(&self.inner, &mut *out) {
            // A name that QCIR cannot spell is found before anything is written.
            Err(fault) if is_about_a_name(&fault) => write::qcir(&self.inner, out),
            written => written,
        }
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

    /// The variables that may read only some of the universal ones before them, with those.
    #[getter]
    fn dependencies(&self) -> BTreeMap<&str, Vec<&str>> {
        let name = |&var: &Var| self.inner.name(var);
        self.inner
            .restrictions()
            .map(|(var, reads)| (name(&var), reads.iter().map(name).collect()))
            .collect()
    }

    /// Writes QDIMACS for `.qdimacs` or `.cnf`, QAIGER for `.qaiger`, and else QCIR, compressed for
    /// a further suffix such as `.gz`. Names that the format cannot spell become numbers.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let suffix = qbf_output::format_suffix(&path);
        let fitting = [CLAUSES, QAIGER].into_iter().find(|format| format.contains(&&*suffix));
        py.detach(|| {
            qbf_output::check_suffix(&path, fitting.unwrap_or(QCIR))?;
            qbf_output::write_packed(&path, |out| self.write(&suffix, out))
        })
        .map_err(|cause| cannot_write(&path, cause))
    }

    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyAny>, (State, Restrictions))> {
        let restore = py.import("quabs._native")?.getattr("restore_formula")?;
        Ok((restore, (py.detach(|| pickling::state(self)), pickling::restrictions(self))))
    }

    fn __repr__(&self) -> String {
        const SHOWN: usize = 4;
        let Self { inner, .. } = self;
        let shorten = |mut words: Vec<String>, count: usize| {
            words.extend((count > SHOWN).then(|| "...".to_owned()));
            words
        };
        let blocks = inner.prefix().iter().take(SHOWN).map(|block| {
            let names = block.vars.iter().take(SHOWN).map(|&var| inner.name(var).to_owned());
            let names = shorten(names.collect(), block.vars.len()).join(", ");
            format!("{}({names}) ", block.quantifier)
        });
        let prefix = shorten(blocks.collect(), inner.prefix().len()).concat();
        let (variables, blocks, gates) =
            (inner.vars().len(), inner.prefix().len(), inner.gates().len());
        let counts = format!("{variables} variables in {blocks} blocks, {gates} gates");
        format!("<quabs.Formula {}>", [prefix.trim_end(), "with", &counts].join(" ").trim_start())
    }
}

fn options(lenient: bool, parameters: Option<usize>) -> ReadOptions {
    let mut options = ReadOptions::default();
    (options.lenient, options.parameters) = (lenient, parameters);
    options
}

/// Reads a file in any format, compressed or not.
#[pyfunction]
#[pyo3(signature = (path, lenient, parameters = None))]
pub fn read(
    py: Python<'_>,
    path: PathBuf,
    lenient: bool,
    parameters: Option<usize>,
) -> PyResult<Formula> {
    py.detach(|| options(lenient, parameters).read_path(path))
        .map(Formula::from)
        .map_err(read_error)
}

/// Reads the content of such a file. Errors call it `name`.
#[pyfunction]
#[pyo3(signature = (data, name, lenient, parameters = None))]
pub fn parse(
    py: Python<'_>,
    data: &[u8],
    name: Option<PathBuf>,
    lenient: bool,
    parameters: Option<usize>,
) -> PyResult<Formula> {
    py.detach(|| options(lenient, parameters).read(data)).map(Formula::from).map_err(|cause| {
        match name {
            Some(name) => read_error(cause.in_file(&name)),
            None => read_error(cause),
        }
    })
}

/// The known name that is most like this one.
#[pyfunction]
pub fn nearest(name: &str, known: Vec<String>) -> Option<String> {
    let found = qcir_parse::slips::nearest(name, known.iter().map(String::as_str));
    found.map(|(other, _)| other.to_owned())
}
