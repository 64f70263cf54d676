//! Finds the format of a formula from its content and reads it.

use std::fmt;
use std::path::Path;

use crate::error::{ReadError, quoted};
use crate::formula::{Formula, Quantifier};
use crate::{aiger, bytes, qaiger, qcir, qdimacs};

/// The format that a formula came in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// QCIR-G14, prenex or not.
    Qcir,
    /// QDIMACS or plain DIMACS, with the counts that its header claims.
    Qdimacs {
        /// The first count.
        variables: u64,
        /// The second count.
        clauses: u64,
    },
    /// QAIGER, text or binary.
    Qaiger,
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Qcir => "QCIR",
            Self::Qdimacs { .. } => "QDIMACS",
            Self::Qaiger => "QAIGER",
        })
    }
}

/// A formula, and what else its file says.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    /// The formula, in prenex form.
    pub formula: Formula,
    /// The format of the file.
    pub format: Format,
    /// Oddities that the user should hear about, one line each.
    pub warnings: Vec<String>,
    /// How many variables came from quantifier gates. They are the formula's last ones.
    pub prenexed_vars: usize,
    /// The quantifier of the file's outermost block if that is empty, as in `exists()`.
    pub empty_outer_block: Option<Quantifier>,
}

impl Input {
    pub(crate) fn new(formula: Formula, format: Format) -> Self {
        Self { formula, format, warnings: Vec::new(), prenexed_vars: 0, empty_outer_block: None }
    }

    /// Reads QCIR, QDIMACS or QAIGER, compressed or not.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ReadError> {
        Self::from_decoded(&bytes::decode(bytes)?)
    }

    /// Reads a file, or standard input for `-`.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        let path = path.as_ref();
        Self::from_decoded(&bytes::read_bytes(path)?).map_err(|error| error.in_file(path))
    }

    fn from_decoded(text: &[u8]) -> Result<Self, ReadError> {
        if aiger::recognizes(text) {
            qaiger::read(text)
        } else if qdimacs::recognizes(text) {
            qdimacs::read(text)
        } else {
            qcir::read(text)
        }
    }

    /// Warns that the formula's first `count` variables were never declared.
    pub(crate) fn warn_of_undeclared(&mut self, count: usize) {
        const SHOWN: usize = 5;
        let first = self.formula.vars().take(count.min(SHOWN));
        let names = first.map(|var| quoted(self.formula.name(var))).collect::<Vec<_>>().join(", ");
        let more =
            if count > SHOWN { format!(" and {} more", count - SHOWN) } else { String::new() };
        if count > 0 {
            self.warnings
                .push(format!("not declared, so taken as outermost existential: {names}{more}"));
        }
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
