//! What can go wrong.

/// Why a specification could not be read or solved.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file breaks a rule of its format, or uses a part of it that is not supported.
    #[error(transparent)]
    Read(#[from] qcir_parse::ReadError),
    /// The file is well formed but is no specification, or a parameter makes no sense.
    #[error("{0}")]
    Invalid(String),
    /// A formula or a decision diagram is past its size limit.
    #[error("{0}")]
    TooLarge(String),
    /// The time limit passed or the solver was cancelled.
    #[error("stopped before an answer was found")]
    Stopped,
    /// The solver needs more memory than the process may use.
    #[error("the solver ran out of memory")]
    OutOfMemory,
    /// The solver's answer failed the independent check. This is a bug.
    #[error("internal error, please report it: {0}")]
    Unverified(String),
}

impl Error {
    /// The same error, naming the file if it is about a place in one.
    pub(crate) fn in_file(self, path: &std::path::Path) -> Self {
        match self {
            Self::Read(error) => Self::Read(error.in_file(path)),
            other => other,
        }
    }

    pub(crate) fn unverified(cause: impl ToString) -> Self {
        Self::Unverified(cause.to_string())
    }
}
