//! Splitting and merging, for `quabs.cluster`. A cube lists the splits that lead to a part, each as
//! the position of a variable and its value.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use qbf_core::split::Splitter;
use qcir_parse::{Quantifier, Var};

use crate::error;
use crate::formula::Formula;

type Cube = Vec<(usize, bool)>;

fn is_existential(formula: &Formula, var: Var) -> bool {
    formula.inner.quantifier(var) == Quantifier::Exists
}

/// The formula of a part.
#[pyfunction]
pub fn part(py: Python<'_>, formula: &Formula, cube: Cube) -> PyResult<Formula> {
    let cube = formula.values(&cube)?;
    py.detach(|| {
        if cube.is_empty() {
            return Ok(formula.inner.clone().into());
        }
        let mut splitter = Splitter::new(&formula.inner).map_err(error)?;
        let matrix = splitter.descend(&cube).map_err(error)?;
        Ok(splitter.formula(matrix).into())
    })
}

/// The variable to split a part on, and whether it is existential. None if its matrix is constant.
#[pyfunction]
pub fn choose_split(
    py: Python<'_>,
    formula: &Formula,
    cube: Cube,
) -> PyResult<Option<(usize, bool)>> {
    let cube = formula.values(&cube)?;
    py.detach(|| {
        let mut splitter = Splitter::new(&formula.inner).map_err(error)?;
        let matrix = splitter.descend(&cube).map_err(error)?;
        Ok(splitter.choose(matrix).map(|var| (var.index(), is_existential(formula, var))))
    })
}

/// Whether the variable is existential. Raises an error if the part may not be split on it.
#[pyfunction]
pub fn split_owner(
    py: Python<'_>,
    formula: &Formula,
    cube: Cube,
    variable: usize,
) -> PyResult<bool> {
    let (mut cube, var) = (formula.values(&cube)?, formula.var(variable)?);
    cube.push((var, true));
    py.detach(|| Splitter::new(&formula.inner)?.descend(&cube)).map_err(error)?;
    Ok(is_existential(formula, var))
}

/// Binary AIGER from the checked certificates of the leaves of a winning tree.
#[pyfunction]
pub fn merge(
    py: Python<'_>,
    formula: &Formula,
    parts: Vec<(Cube, PyBackedBytes)>,
) -> PyResult<Vec<u8>> {
    let cubes = parts.iter().map(|(cube, _)| formula.values(cube)).collect::<PyResult<Vec<_>>>()?;
    let parts: Vec<_> =
        cubes.iter().zip(&parts).map(|(cube, (_, bytes))| (&cube[..], &bytes[..])).collect();
    py.detach(|| match parts[..] {
        [([], whole)] => Ok(whole.to_vec()),
        _ => qbf_cert::Certificate::merge(&formula.inner, &parts)
            .map(|merged| merged.to_bytes(qbf_cert::Encoding::Binary))
            .map_err(error),
    })
}
