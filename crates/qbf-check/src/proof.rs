//! Reads the proof in a certificate, and hands its steps to the kernel.
//!
//! Whatever is read is only a claim that the kernel tests. So of this module only [`team`] is
//! trusted, which shares the tests out among threads.

mod numbers;
mod packed;
mod steps;
mod team;

pub use packed::Proof;
pub(crate) use steps::{Follower, Steps};
pub(crate) use team::follow;

#[cfg(test)]
mod tests;
