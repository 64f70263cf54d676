//! What can go wrong.

/// Why a game could not be read, unfolded or solved.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text is not a safety game in the `.apt` format.
    #[error(transparent)]
    Read(#[from] qcir_parse::ReadError),
    /// Some run puts a second token on a place.
    #[error("the net is not 1-safe: firing {} puts a second token on {place}", run.join(", "))]
    NotSafe {
        /// The place's name.
        place: String,
        /// The transitions fired, from the initial marking.
        run: Vec<String>,
    },
    /// An unfolding, a formula or a search is past its size limit. The text gives advice.
    #[error("{0}")]
    TooLarge(String),
    /// A bound, a family or a name given by the caller makes no sense.
    #[error("{0}")]
    Parameter(String),
    /// No strategy was found within bounds that the caller left open, so nothing is known. The text
    /// gives advice.
    #[error("{0}")]
    Undecided(String),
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

impl From<qbf_core::SolveError> for Error {
    fn from(error: qbf_core::SolveError) -> Self {
        match error {
            qbf_core::SolveError::Stopped => Self::Stopped,
            qbf_core::SolveError::OutOfMemory => Self::OutOfMemory,
            other => Self::Unverified(other.to_string()),
        }
    }
}
