//! Finds the format of a formula from its content and reads it.

use std::path::Path;

use crate::error::ReadError;
use crate::formula::Formula;
use crate::input::Input;
use crate::{aiger, bytes, qaiger, qcir, qdimacs, slips, smt};

/// How strictly a formula is read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Accept, with a warning, a well-formed file that is probably damaged: QDIMACS with fewer
    /// clauses than announced, or QCIR with undeclared names, which are then free variables.
    pub lenient: bool,
    /// Read an AIGER circuit as ABC's `&qbf -P` does: so many first inputs are existential, and the
    /// others universal and inside them.
    pub parameters: Option<usize>,
    /// Keep the constraints apart and name them. This is for `quabs`, and no part of the stable
    /// interface.
    #[doc(hidden)]
    pub names_constraints: bool,
}

impl ReadOptions {
    /// Reads QCIR, QDIMACS, QAIGER or SMT-LIB, compressed or not.
    pub fn read(&self, bytes: &[u8]) -> Result<Input, ReadError> {
        let text = &*bytes::decode(bytes, bytes::most())?;
        if aiger::recognizes(text) {
            qaiger::read(text, self)
        } else if self.parameters.is_some() {
            Err(ReadError::at(text, 0, "only an AIGER circuit has parameters"))
        } else if qdimacs::recognizes(text) {
            qdimacs::read(text, self)
        } else if qbf_smt::recognizes(text) {
            smt::read(text, self)
        } else {
            let accepted = ["QCIR", "QDIMACS", "QAIGER", "SMT-LIB"];
            qcir::read(text, self)
                .map_err(|error| slips::other_format(text, &accepted).unwrap_or(error))
        }
    }

    /// Reads a file, or standard input for `-`.
    pub fn read_path(&self, path: impl AsRef<Path>) -> Result<Input, ReadError> {
        let path = path.as_ref();
        self.read(&bytes::read(path, bytes::most())?).map_err(|error| error.in_file(path))
    }
}

impl Input {
    /// Reads QCIR, QDIMACS, QAIGER or SMT-LIB, compressed or not.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ReadError> {
        ReadOptions::default().read(bytes)
    }

    /// Reads a file, or standard input for `-`.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        ReadOptions::default().read_path(path)
    }
}

/// Reads a formula in any format. [`Input::from_bytes`] also gives the format and warnings.
pub fn read(bytes: &[u8]) -> Result<Formula, ReadError> {
    Input::from_bytes(bytes).map(|input| input.formula)
}

/// Reads a formula from a file, or from standard input for `-`. [`Input::from_path`] also gives
/// the format and warnings.
pub fn read_path(path: impl AsRef<Path>) -> Result<Formula, ReadError> {
    Input::from_path(path).map(|input| input.formula)
}
