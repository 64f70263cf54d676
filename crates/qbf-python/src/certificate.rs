//! Certificates: storing, checking and playing them.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyType;
use qcir_parse::aiger::Aiger;

use crate::formula::Formula;
use crate::{cannot_write, duration, error, read_error};

/// A winning strategy with its proof, made from the content of an AIGER file.
#[pyclass(frozen, module = "quabs")]
pub struct Certificate {
    circuit: Aiger,
    /// The file as it was given, if it has no symbols. Its variables are then known by their
    /// indices, which writing the circuit anew would change.
    verbatim: Option<Vec<u8>>,
}

impl Certificate {
    pub fn of(certificate: &qbf_cert::Certificate) -> PyResult<Self> {
        Self::read(&certificate.to_bytes(qbf_cert::Encoding::Binary))
    }

    fn read(data: &[u8]) -> PyResult<Self> {
        let circuit = Aiger::from_bytes(data).map_err(read_error)?;
        let has_symbols =
            circuit.inputs.iter().chain(&circuit.outputs).any(|port| port.name.is_some());
        Ok(Self { circuit, verbatim: (!has_symbols).then(|| data.to_vec()) })
    }
}

#[pymethods]
impl Certificate {
    #[new]
    fn new(py: Python<'_>, data: &[u8]) -> PyResult<Self> {
        py.detach(|| Self::read(data))
    }

    /// The number of AND gates.
    #[getter]
    fn gates(&self) -> usize {
        self.circuit.ands.len()
    }

    /// The AIGER file, as text unless `binary` is set.
    #[pyo3(signature = (binary = false))]
    fn to_bytes(&self, py: Python<'_>, binary: bool) -> PyResult<Vec<u8>> {
        let (mut bytes, suffix) = (Vec::new(), if binary { "aig" } else { "aag" });
        py.detach(|| qcir_parse::write::circuit(&self.circuit, suffix, "certificate", &mut bytes))?;
        Ok(bytes)
    }

    /// Writes binary AIGER for `.aig`, Verilog for `.v`, and else text AIGER, compressed for a
    /// further suffix such as `.gz`. An old file is replaced only once the new one is complete.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let suffix = qbf_output::format_suffix(&path);
        py.detach(|| {
            qbf_output::check_suffix(&path, qbf_output::CIRCUIT)?;
            qbf_output::write_packed(&path, |out| {
                qcir_parse::write::circuit(&self.circuit, &suffix, "certificate", out)
            })
        })
        .map_err(|cause| cannot_write(&path, cause))
    }

    fn __bytes__(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        self.to_bytes(py, false)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyType>, (Vec<u8>,))> {
        let data = self.verbatim.clone().map_or_else(|| self.to_bytes(py, true), Ok)?;
        Ok((py.get_type::<Self>(), (data,)))
    }

    fn __repr__(&self) -> String {
        let Aiger { inputs, outputs, ands, .. } = &self.circuit;
        let (inputs, outputs, gates) = (inputs.len(), outputs.len(), ands.len());
        format!("<quabs.Certificate with {inputs} inputs, {outputs} outputs and {gates} gates>")
    }
}

/// The line of `qbf-check`, whether the check ended, the winner, the truth of the formula and the method.
type Verdict = (String, bool, Option<String>, Option<bool>, Option<String>);

/// Checks a certificate for the plays in which the variables at these positions have these values.
#[pyfunction]
pub fn check(
    py: Python<'_>,
    formula: &Formula,
    certificate: &Certificate,
    assumptions: Vec<(usize, bool)>,
    timeout: Option<f64>,
    threads: usize,
    require_proof: bool,
) -> PyResult<Verdict> {
    let (assumptions, mut options) = (formula.values(&assumptions)?, qbf_check::Options::default());
    (options.timeout, options.threads) = (duration(timeout)?, threads);
    options.requires_proof = require_proof;
    let verdict = py.detach(|| {
        qbf_check::Certificate::new(&formula.inner, &certificate.circuit)
            .and_then(|matched| matched.assuming(&assumptions))
            .map_or_else(qbf_check::Verdict::Invalid, |matched| matched.check(&options))
    });
    let winner = verdict.winner().map(|winner| winner.to_string());
    let method = verdict.method().map(|method| method.to_string());
    Ok((
        verdict.to_string(),
        verdict != qbf_check::Verdict::Unknown,
        winner,
        verdict.truth(),
        method,
    ))
}

/// The values of all variables once the winner has replied.
#[pyfunction]
pub fn play(
    formula: &Formula,
    certificate: &Certificate,
    mut values: Vec<bool>,
) -> PyResult<Vec<bool>> {
    let matched =
        qbf_check::Certificate::new(&formula.inner, &certificate.circuit).map_err(error)?;
    values.resize(matched.formula().vars().len(), false);
    matched.play(&mut values);
    Ok(values)
}
