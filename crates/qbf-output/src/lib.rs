//! Writes files so that a failed run damages nothing. This crate is internal, and `qcir-parse`
//! re-exports the part of it that is stable.

mod atomic;
mod suffix;
mod target;

pub use atomic::{AtomicFile, discard_unfinished_files, write_atomically};
pub use suffix::{
    CIRCUIT, CLAUSES, DOT, QCIR, Suffixes, check_suffix, format_suffix, write_packed,
};
pub use target::{Identity, Target};
