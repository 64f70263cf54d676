//! The sizes past which input is refused with [`ErrorKind::Limit`](crate::ErrorKind::Limit).
//!
//! The first two shrink with the memory that the process may use, so that whatever is within both
//! can really be read.

/// The size of an input in bytes, after decompression. Offsets then fit in 32 bits. An operand can
/// take as little as two bytes of text, and is held twice in arrays that grow by doubling.
pub(crate) fn input_bytes() -> usize {
    (qbf_memory::allowed() / 16).min(2 << 30)
}

/// The number of variables plus gates.
pub(crate) fn nodes() -> usize {
    (qbf_memory::allowed() / 512).min(1 << 27)
}

/// The variables, gates and operands that prenexing may make, on top of eight times the number
/// in the file.
pub(crate) const PRENEX_GROWTH: usize = 2_000_000;

/// The inputs that a binary AIGER header may claim, on top of one for each byte of the file.
pub(crate) const UNUSED_INPUTS: usize = 1 << 16;
