//! Certificates: storing, checking and playing them.

use std::path::PathBuf;

use pyo3::prelude::*;
use qcir_parse::aiger::Aiger;

use crate::formula::Formula;
use crate::{duration, error, read_error};

/// A winning strategy with its proof, made from the content of an AIGER file.
#[pyclass(frozen, module = "quabs")]
pub struct Certificate(Aiger);

impl Certificate {
    pub fn of(certificate: &qbf_cert::Certificate) -> PyResult<Self> {
        let bytes = certificate.to_bytes(qbf_cert::Encoding::Binary);
        Aiger::from_bytes(&bytes).map(Self).map_err(read_error)
    }
}

#[pymethods]
impl Certificate {
    #[new]
    fn new(py: Python<'_>, data: &[u8]) -> PyResult<Self> {
        py.detach(|| Aiger::from_bytes(data)).map(Self).map_err(read_error)
    }

    /// The number of AND gates.
    #[getter]
    fn gates(&self) -> usize {
        self.0.ands.len()
    }

    /// The AIGER file, as text unless `binary` is set.
    #[pyo3(signature = (binary = false))]
    fn to_bytes(&self, py: Python<'_>, binary: bool) -> PyResult<Vec<u8>> {
        let (mut bytes, suffix) = (Vec::new(), if binary { "aig" } else { "aag" });
        py.detach(|| qcir_parse::write::circuit(&self.0, suffix, "certificate", &mut bytes))?;
        Ok(bytes)
    }

    /// Writes binary AIGER for `.aig`, Verilog for `.v`, and else text AIGER, compressed for a
    /// further suffix such as `.gz`. An old file is replaced only once the new one is complete.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let suffix = qbf_output::format_suffix(&path);
        py.detach(|| {
            qbf_output::check_suffix(&path, qbf_output::CIRCUIT)?;
            qbf_output::write_packed(&path, |out| {
                qcir_parse::write::circuit(&self.0, &suffix, "certificate", out)
            })
        })
        .map_err(|cause| error(format!("cannot write {}: {cause}", path.display())))
    }

    fn __bytes__(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        self.to_bytes(py, false)
    }
}

/// The outcome of a check. It is true if the certificate is valid, and prints as `qbf-check` does.
#[pyclass(frozen, module = "quabs")]
pub struct Verdict(qbf_check::Verdict);

#[pymethods]
impl Verdict {
    /// Whether the certificate is a winning strategy.
    #[getter]
    fn valid(&self) -> bool {
        self.0.is_valid()
    }

    /// The truth of the formula, if the certificate proves it.
    #[getter]
    fn truth(&self) -> Option<bool> {
        self.0.truth()
    }

    /// False if the time ran out.
    #[getter]
    fn decided(&self) -> bool {
        self.0 != qbf_check::Verdict::Unknown
    }

    fn __bool__(&self) -> bool {
        self.valid()
    }

    fn __repr__(&self) -> String {
        self.0.to_string()
    }
}

/// Checks a certificate for the plays in which the variables at these positions have these values.
#[pyfunction]
pub fn check(
    py: Python<'_>,
    formula: &Formula,
    certificate: &Certificate,
    assumptions: Vec<(usize, bool)>,
    timeout: Option<f64>,
    threads: usize,
) -> PyResult<Verdict> {
    let (assumptions, mut options) = (formula.values(&assumptions)?, qbf_check::Options::default());
    (options.timeout, options.threads) = (duration(timeout)?, threads);
    Ok(Verdict(py.detach(|| {
        qbf_check::Certificate::new(&formula.inner, &certificate.0)
            .and_then(|matched| matched.assuming(&assumptions))
            .map_or_else(qbf_check::Verdict::Invalid, |matched| matched.check(&options))
    })))
}

/// Whether `exists` is the winner, and the values of all variables once the winner has replied.
#[pyfunction]
pub fn play(
    formula: &Formula,
    certificate: &Certificate,
    mut values: Vec<bool>,
) -> PyResult<(bool, Vec<bool>)> {
    let matched = qbf_check::Certificate::new(&formula.inner, &certificate.0).map_err(error)?;
    values.resize(formula.inner.vars().len(), false);
    matched.play(&mut values);
    Ok((matched.winner() == qcir_parse::Quantifier::Exists, values))
}
