//! The sizes past which a game is refused. They shrink with the memory that the process may use,
//! so that whatever is within them can really be held.

/// The bytes of a name. Each variable of a formula repeats a name, so long ones multiply.
pub(crate) const NAME_BYTES: usize = 1000;

/// The bytes of a file after decompression. The reader holds up to 140 bytes for each.
pub(crate) fn input_bytes() -> usize {
    (qbf_memory::allowed() / 256).min(64 << 20)
}

/// The gates of a formula, and the arcs of an unfolding.
pub(crate) fn gates() -> usize {
    (qbf_memory::allowed() / 512).min(30_000_000)
}

/// The bytes that a search may spend on the markings that it has seen.
pub(crate) fn search_bytes() -> usize {
    qbf_memory::allowed() / 4
}

/// About what a search spends on one marking, with its share of the table.
pub(crate) fn bytes_of(marking: &[usize]) -> usize {
    160 + size_of_val(marking)
}
