//! The sizes past which a specification is refused. They shrink with the memory that the process
//! may use, so that whatever is within them can really be held.

/// The operators of an acceptance condition. Each has two normal forms while the condition is read.
pub(crate) const ACCEPTANCE_OPERATORS: usize = 1 << 14;

/// The entries of the diagrams' operation cache, which every round has to set up anew.
pub(crate) const CACHE_ENTRIES: usize = 1 << 20;

/// The bytes of a game or an automaton after decompression.
pub(crate) fn input_bytes() -> usize {
    (qbf_memory::allowed() / 128).min(1 << 30)
}

/// The gates of a game, or the edges of an automaton plus the gates of its labels. Two bytes of a
/// file can give one, and synthesis keeps several copies of each.
pub(crate) fn parts() -> usize {
    (qbf_memory::allowed() / 2048).min(1 << 26)
}

/// The inputs and latches of a game, or the propositions of an automaton. Each takes room on the
/// stack of the decision diagrams.
pub(crate) fn variables() -> usize {
    (qbf_memory::allowed() / 16_384).min(1 << 20)
}

/// The gates of a formula.
pub(crate) fn gates() -> usize {
    (qbf_memory::allowed() / 512).min(30_000_000)
}

/// The nodes of all decision diagrams together.
pub(crate) fn diagram_nodes() -> usize {
    (qbf_memory::allowed() / 128).min(1 << 26)
}
