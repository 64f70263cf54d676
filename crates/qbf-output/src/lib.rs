//! Writes files so that a failed run damages nothing. This crate is internal, and its interface
//! may change.

mod atomic;
mod suffix;
mod target;

pub use atomic::{check_writable, write_atomically};
pub use suffix::{
    CIRCUIT, CLAUSES, DOT, QCIR, Suffixes, check_suffix, format_suffix, write_packed,
};
pub use target::{Identity, Target};
