//! What a search finds.

/// Whether an edge can be true.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Answer {
    Never,
    /// It is true for these values of the inputs.
    Holds(Vec<bool>),
    Unknown,
}
