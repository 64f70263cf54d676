//! The programs' way of writing files, for `quabs.cluster`.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::cannot_write;

/// Replaces the file with this content, or leaves it as it was.
#[pyfunction]
pub fn write_atomically(py: Python<'_>, path: PathBuf, content: &[u8]) -> PyResult<()> {
    py.detach(|| qbf_output::write_atomically(&path, |out| out.write_all(content)))
        .map_err(|cause| cannot_write(&path, cause))
}

/// Raises the error that saving a certificate would, as far as that can be told without writing.
#[pyfunction]
pub fn check_certificate_path(path: PathBuf) -> PyResult<()> {
    qbf_output::check_suffix(&path, qbf_output::CIRCUIT)
        .and_then(|()| qbf_output::check_writable(&path))
        .map_err(|cause| cannot_write(&path, cause))
}
