//! The sizes past which input is refused with [`ErrorKind::Limit`](crate::ErrorKind::Limit).

/// The size of an input in bytes, after decompression.
pub const INPUT_BYTES: usize = 2 << 30;

/// The number of variables plus gates.
pub const NODES: usize = 1 << 27;

/// The variables, gates and operands that prenexing may make, on top of eight times the number
/// in the file.
pub const PRENEX_GROWTH: usize = 2_000_000;

/// The inputs that a binary AIGER header may claim, on top of one for each byte of the file.
pub const UNUSED_INPUTS: usize = 1 << 16;
